import './only-window.ts';
import { type FirebaseApp, getApp } from 'firebase/app';
import type { Auth, Persistence } from 'firebase/auth';
import { type GetDesktopAuthOptions, desktopAuth, webAuth } from '../drop-in/auth.ts';
import { browserCall, deviceCall, deviceWatch } from './api.ts';
import { persistenceOver } from './firebase/persistence.ts';
import { ipcAuthStorage, ipcHost, isDesktop } from './host/ipc.ts';
import type { Api } from './types.ts';

export { DesktopAuthError, type DesktopAuthErrorCode } from '../../protocol/errors.ts';
export type { Device } from '../../protocol/device.ts';
export { isDesktop };
export type { SignInOptions, SignInState } from './types.ts';

const host = () => ipcHost;

export const signInWithBrowser: Api['signInWithBrowser'] = /* @__PURE__ */ browserCall(host);
export const linkWithBrowser: Api['linkWithBrowser'] = /* @__PURE__ */ browserCall(host, 'link');
export const reauthenticateWithBrowser: Api['reauthenticateWithBrowser'] = /* @__PURE__ */ browserCall(
  host,
  'reauthenticate',
);
export const registerDevice: Api['registerDevice'] = async (auth) =>
  isDesktop() ? deviceCall('registerDevice', host)(auth) : undefined;
export const watchDevice: Api['watchDevice'] = /* @__PURE__ */ deviceWatch('watchDevice', host);
export const onDevicesChanged: Api['onDevicesChanged'] = /* @__PURE__ */ deviceWatch('onDevicesChanged', host);
export const signOutDevice: Api['signOutDevice'] = /* @__PURE__ */ deviceCall('signOutDevice', host);
export const signOutEverywhere: Api['signOutEverywhere'] = /* @__PURE__ */ deviceCall('signOutEverywhere', host);

/** For `initializeAuth`: keeps the sign-in encrypted under the system's keychain, and shares it between windows. */
export const keychainPersistence: Persistence = /* @__PURE__ */ persistenceOver(ipcAuthStorage, ipcHost);

/** False where there is no usable keychain: the sign-in then lasts until the app quits. */
export const willRememberSignIn = (): Promise<boolean> => ipcAuthStorage.remembers();

/**
 * Takes the place of `getAuth`. In a window with our preload script, the user is kept in the keychain, and Firebase's
 * popup calls go through the system browser. Anywhere else it is `getAuth`.
 * @example await signInWithPopup(getDesktopAuth(app), new GoogleAuthProvider());
 */
export const getDesktopAuth = (app: FirebaseApp = getApp(), options?: GetDesktopAuthOptions): Auth =>
  isDesktop() ? desktopAuth(app, keychainPersistence, options) : webAuth(app);
