// What the SDK's Auth has no public call for.
import type { Auth, User } from 'firebase/auth';
import { storeOf } from './instance.ts';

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
