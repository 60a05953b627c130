// For an app whose Firebase Auth lives in the main process. Firebase loads only at the first call, as most apps have
// it in a window alone, and their main process may have no copy.
import { webcrypto } from 'node:crypto';
import * as electron from 'electron';
import type { Persistence } from 'firebase/auth';
import type { Backend } from '../../protocol/backend.ts';
import { invalidArgument } from '../../protocol/errors.ts';
import type { Operation } from '../../protocol/link.ts';
import { browserCall, deviceCall, deviceWatch } from '../client/api.ts';
import { persistenceOver } from '../client/firebase/persistence.ts';
import type { Host } from '../client/host/types.ts';
import type { Api } from '../client/types.ts';
import { encryptedAuthStorage } from './auth-storage.ts';
import { bringToFront } from './front.ts';

let installedHost: Host | undefined;

export function setHost(host: Host): void {
  installedHost = host;
}

function requireHost(): Host {
  if (!installedHost) throw invalidArgument('Call installDesktopAuth first, to give the signInUrl.');
  // Node 18, as in Electron 25, has WebCrypto but not its global.
  globalThis.crypto ??= webcrypto as Crypto;
  return installedHost;
}

/** Gives the focus back to the window that had it. */
const callAndReturn =
  (op?: Operation): Api['signInWithBrowser'] =>
  async (auth, options) => {
    await electron.app.whenReady();
    const window = electron.BrowserWindow.getFocusedWindow();
    const credential = await browserCall(requireHost, op)(auth, options);
    bringToFront(window);
    return credential;
  };

export const signInWithBrowser: Api['signInWithBrowser'] = /* @__PURE__ */ callAndReturn();
export const linkWithBrowser: Api['linkWithBrowser'] = /* @__PURE__ */ callAndReturn('link');
export const reauthenticateWithBrowser: Api['reauthenticateWithBrowser'] =
  /* @__PURE__ */ callAndReturn('reauthenticate');
export const registerDevice: Api['registerDevice'] = /* @__PURE__ */ deviceCall('registerDevice', requireHost);
export const watchDevice: Api['watchDevice'] = /* @__PURE__ */ deviceWatch('watchDevice', requireHost);
export const onDevicesChanged: Api['onDevicesChanged'] = /* @__PURE__ */ deviceWatch('onDevicesChanged', requireHost);
export const signOutDevice: Api['signOutDevice'] = /* @__PURE__ */ deviceCall('signOutDevice', requireHost);
export const signOutEverywhere: Api['signOutEverywhere'] = /* @__PURE__ */ deviceCall('signOutEverywhere', requireHost);

/** `keychainPersistence` exists before `installDesktopAuth` has run. */
const backend: Backend = {
  localSuite: async () => requireHost().localSuite(),
  pageConfig: async () => requireHost().pageConfig(),
  claimDevice: async (...args) => requireHost().claimDevice(...args),
  signOutEverywhere: async (...args) => requireHost().signOutEverywhere(...args),
  removeDevice: async (...args) => requireHost().removeDevice(...args),
};

/** A file of its own, which no call of a window reaches. */
const storage = /* @__PURE__ */ encryptedAuthStorage('firebase-desktop-auth-main.json');

/** For `initializeAuth`: keeps the sign-in encrypted under the system's keychain, and away from every window. */
export const keychainPersistence: Persistence = /* @__PURE__ */ persistenceOver(storage, backend);

/** False where there is no usable keychain: the sign-in then lasts until the app quits. */
export const willRememberSignIn = (): Promise<boolean> => storage.remembers();
