// For an app whose Firebase Auth lives in the main process. Firebase loads only at the first call, as most apps have
// it in a window alone, and their main process may have no copy.
import { webcrypto } from 'node:crypto';
import * as electron from 'electron';
import type { Auth, Persistence, UserCredential } from 'firebase/auth';
import { DesktopAuthError, invalidArgument } from '../../protocol/errors.ts';
import type { Operation } from '../../protocol/link.ts';
import { databaseUrlOf } from '../client/database/url.ts';
import * as devices from '../client/api.ts';
import type { Backend, Host } from '../client/host/types.ts';
import { persistenceOver } from '../client/firebase/persistence.ts';
import type { SignInOptions } from '../client/types.ts';
import { encryptedAuthStorage } from './auth-storage.ts';
import { bringToFront } from './front.ts';

let installedHost: Host | undefined;

export function setHost(host: Host): void {
  installedHost = host;
}

function requireHost(): Host {
  if (installedHost) return installedHost;
  throw invalidArgument('Call installDesktopAuth first, to give the signInUrl.');
}

/** Loads the client, and tells it where this Auth's backend is. */
async function connect(auth: Auth): Promise<Host> {
  const host = requireHost();
  databaseUrlOf(auth);
  // Node 18, as in Electron 25, has WebCrypto but not its global.
  globalThis.crypto ??= webcrypto as Crypto;
  // Electron's own fetch works only then.
  await electron.app.whenReady();
  const { deviceTrackerOf } = await import('../client/device/keeper.ts');
  deviceTrackerOf(auth, host);
  return host;
}

async function runInBrowser(auth: Auth, options: SignInOptions, operation?: Operation): Promise<UserCredential> {
  const host = await connect(auth);
  const window = electron.BrowserWindow.getFocusedWindow();
  const { signIn } = await import('../client/attempt/start.ts');
  const credential = await signIn(host, auth, options, operation);
  bringToFront(window);
  return credential;
}

/** Signs in through the system browser. Rejects with a `DesktopAuthError`, at the latest after 10 minutes. */
export const signInWithBrowser = (auth: Auth, options: SignInOptions = {}): Promise<UserCredential> =>
  runInBrowser(auth, options);

/** Adds a provider to the signed-in user, who keeps their uid. */
export const linkWithBrowser = (auth: Auth, options: SignInOptions = {}): Promise<UserCredential> =>
  runInBrowser(auth, options, 'link');

/** Has the signed-in user sign in afresh, as Firebase asks before a sensitive change. */
export const reauthenticateWithBrowser = (auth: Auth, options: SignInOptions = {}): Promise<UserCredential> =>
  runInBrowser(auth, options, 'reauthenticate');

function subscription(auth: Auth, subscribe: () => () => void): () => void {
  // A mistake is thrown at the caller, who gets no promise to reject.
  requireHost();
  databaseUrlOf(auth);
  const subscribed = connect(auth).then(subscribe);
  return () => {
    void subscribed.then((stop) => stop());
  };
}

/** Signs the app out when its device is removed, and keeps its last-seen time. Gives a function that stops it. */
export const watchDevice: typeof devices.watchDevice = (auth, onRemoved) =>
  subscription(auth, () => devices.watchDevice(auth, onRemoved));

/** Reports the signed-in user's devices, the most recently seen first. Gives a function that stops it. */
export const onDevicesChanged: typeof devices.onDevicesChanged = (auth, next, onError) =>
  subscription(auth, () => devices.onDevicesChanged(auth, next, onError));

/** Signs one of the user's devices out. With no id it is this one, which is signed out even when offline. */
export async function signOutDevice(auth: Auth, deviceId?: string): Promise<void> {
  await connect(auth);
  await devices.signOutDevice(auth, deviceId);
}

/** Ends every sign-in of the user: this one, those on other devices, and those on the web. */
export async function signOutEverywhere(auth: Auth): Promise<void> {
  const host = await connect(auth);
  if (!auth.currentUser) throw new DesktopAuthError('not-signed-in');
  await host.signOutEverywhere(await auth.currentUser.getIdToken());
  await auth.signOut();
}

/** `keychainPersistence` exists before `installDesktopAuth` has run. */
const backend: Backend = {
  localSuite: async () => requireHost().localSuite(),
  pageConfig: async () => requireHost().pageConfig(),
  claimDevice: async (idToken, proof) => requireHost().claimDevice(idToken, proof),
  signOutEverywhere: async (idToken) => requireHost().signOutEverywhere(idToken),
  removeDevice: async (pass) => requireHost().removeDevice(pass),
};

/** A file of its own, which no call of a window reaches. */
const storage = /* @__PURE__ */ encryptedAuthStorage('firebase-desktop-auth-main.json');

/** For `initializeAuth`: keeps the sign-in encrypted under the system's keychain, and away from every window. */
export const keychainPersistence: Persistence = /* @__PURE__ */ persistenceOver(storage, backend);

/** False where there is no usable keychain: the sign-in then lasts until the app quits. */
export const willRememberSignIn = (): Promise<boolean> => storage.remembers();
