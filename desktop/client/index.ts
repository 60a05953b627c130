import './only-window.ts';
import { type Auth, type Persistence, type UserCredential, signOut } from 'firebase/auth';
import { DesktopAuthError } from '../../protocol/errors.ts';
import type { Operation } from '../../protocol/link.ts';
import { ipcAuthStorage, ipcHost } from './host/ipc.ts';
import { persistenceOver } from './firebase/persistence.ts';
import type { SignInOptions } from './types.ts';

export { DesktopAuthError, type DesktopAuthErrorCode } from '../../protocol/errors.ts';
export type { Device } from '../../protocol/device.ts';
export { onDevicesChanged, signOutDevice, watchDevice } from './api.ts';
export type { SignInOptions, SignInState } from './types.ts';

/** Most starts of an app have a saved sign-in, so this code loads at the first call. */
const signIn = async (auth: Auth, options: SignInOptions, op?: Operation) =>
  (await import('./attempt/start.ts')).signIn(ipcHost, auth, options, op);

/** Signs in through the system browser. Rejects with a `DesktopAuthError`, at the latest after 10 minutes. */
export const signInWithBrowser = (auth: Auth, options: SignInOptions = {}): Promise<UserCredential> =>
  signIn(auth, options);

/**
 * Adds a provider to the signed-in user, who keeps their uid. Rejects with `credential-already-in-use` if that sign-in
 * has an account of its own.
 * @example if (auth.currentUser?.isAnonymous) await linkWithBrowser(auth, { provider: 'google.com' });
 */
export const linkWithBrowser = (auth: Auth, options: SignInOptions = {}): Promise<UserCredential> =>
  signIn(auth, options, 'link');

/**
 * Has the signed-in user sign in afresh, as Firebase asks before a sensitive change. Rejects with `user-mismatch` for
 * any other account.
 * @example await deleteUser((await reauthenticateWithBrowser(auth)).user);
 */
export const reauthenticateWithBrowser = (auth: Auth, options: SignInOptions = {}): Promise<UserCredential> =>
  signIn(auth, options, 'reauthenticate');

/** Ends every sign-in of the user: this one, those on other devices, and those on the web. */
export async function signOutEverywhere(auth: Auth): Promise<void> {
  if (!auth.currentUser) throw new DesktopAuthError('not-signed-in');
  await ipcHost.signOutEverywhere(await auth.currentUser.getIdToken());
  await signOut(auth);
}

/** For `initializeAuth`: keeps the sign-in encrypted under the system's keychain, and shares it between windows. */
export const keychainPersistence: Persistence = /* @__PURE__ */ persistenceOver(ipcAuthStorage);

/** False where there is no usable keychain: the sign-in then lasts until the app quits. */
export const willRememberSignIn = (): Promise<boolean> => ipcAuthStorage.remembers();
