// What the SDK's Auth has no public call for: its saved user, its sign-ins, and the persistences that it was given.
import { type FirebaseApp, getApps } from 'firebase/app';
import type { Auth, User } from 'firebase/auth';
import { DesktopAuthError } from '../../../protocol/errors.ts';
import { hasAuth, providerOf, storeOf, twoCopies } from './instance.ts';

/** An instance of a persistence. Only ours has the optional members. */
export interface Store {
  type: string;
  _get(key: string): Promise<unknown>;
  _set(key: string, value: unknown): Promise<unknown>;
  _remove(key: string): Promise<unknown>;
  /** Whether a user has moved here from another persistence, since the start. */
  hasTakenOver?: boolean;
  peek?(key: string): Promise<unknown>;
  withLock?<T>(work: () => Promise<T>): Promise<T>;
}

export interface InternalAuth extends Auth {
  persistenceManager: { persistence: Store };
  _deleted: boolean;
  _popupRedirectResolver: unknown;
  _onStorageEvent(): Promise<void>;
  _updateCurrentUser(user: User | null, isNoSignIn?: boolean): Promise<void>;
  _getAdditionalHeaders(): Promise<Record<string, string>>;
}

export const internal = (auth: Auth): InternalAuth => auth as InternalAuth;

export const isDeleted = (auth: Auth): boolean => internal(auth)._deleted;

export function signedInUser({ currentUser }: Auth): User {
  if (!currentUser) throw new DesktopAuthError('not-signed-in');
  return currentUser;
}

export const keyOf = ({ config, name }: Auth, kind: string): string => `firebase:${kind}:${config.apiKey}:${name}`;

/** Takes over what another window or process has saved. Auth may not have been told of it yet. */
export async function reloadSavedUser(auth: Auth): Promise<void> {
  const store = storeOf(auth);
  const key = keyOf(auth, 'authUser');
  const saved = (await (store.peek ? store.peek(key) : store._get(key))) as { stsTokenManager?: User } | null;
  if (saved?.stsTokenManager?.refreshToken !== auth.currentUser?.refreshToken) await internal(auth)._onStorageEvent();
}

/** Passes each sign-in that the app makes with Firebase's own calls through `around`. */
export function aroundSignIn(auth: Auth, around: (user: User, proceed: () => Promise<void>) => Promise<void>): void {
  const update = internal(auth)._updateCurrentUser.bind(auth);
  internal(auth)._updateCurrentUser = (user, isNoSignIn) =>
    user && !isNoSignIn ? around(user, () => update(user)) : update(user, isNoSignIn);
}

function getApp(name: string): FirebaseApp {
  const app = getApps().find((own) => own.name === name);
  if (app && hasAuth(app)) return app;
  throw twoCopies();
}

const persistencesOf = (app: FirebaseApp) => [providerOf(app).getOptions().persistence ?? []].flat();

/** A persistence is told only the app's name. Unlike `getAuth`, this does not bring the SDK's pop-up code into the app. */
export const authOf = (appName: string): Auth => providerOf(getApp(appName)).getImmediate();

export const otherStoresOf = (auth: Auth): Store[] =>
  persistencesOf(auth.app).flatMap((kind) => (storeOf(auth) instanceof kind ? [] : [new kind()]));

/** Whether a persistence that the app has listed after `own` holds the key. */
export async function isHeldLater(appName: string, own: object, key: string): Promise<boolean> {
  const listed = persistencesOf(getApp(appName));
  const later = listed.slice(listed.findIndex((kind) => own instanceof kind) + 1);
  return (await Promise.all(later.map((kind) => new kind()._get(key).catch(() => null)))).some(Boolean);
}

/** Whether the app has given `keychainPersistence` or `filePersistence` to this Auth, which need not be ready. */
export const listsOurStore = (auth: Auth): boolean => persistencesOf(auth.app).some((kind) => 'peek' in kind.prototype);
