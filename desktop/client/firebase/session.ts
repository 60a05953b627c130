// Reads and replaces the tokens of a Firebase user. The SDK has no public call for it, so this rests on its internals.
import { type Auth, type User, signInWithCustomToken } from 'firebase/auth';
import { decodeJwt } from 'jose/jwt/decode';
import { codeOf } from '../../../protocol/errors.ts';
import type { DesktopAuthClaim } from '../../../protocol/paths.ts';
import { pause } from '../../../protocol/wait.ts';

export interface Tokens {
  idToken: string;
  refreshToken: string;
  expiresIn: number;
}

interface Claims {
  desktopAuth?: DesktopAuthClaim;
  firebase?: { sign_in_provider?: string };
}

type InternalUser = User & {
  stsTokenManager: { accessToken: string; expirationTime: number };
  _clone(auth: Auth): User;
  _updateTokensIfNecessary(tokens: Tokens): Promise<void>;
};

export function tokensOf(user: User): Tokens {
  const { accessToken, expirationTime } = (user as InternalUser).stsTokenManager;
  return { idToken: accessToken, refreshToken: user.refreshToken, expiresIn: (expirationTime - Date.now()) / 1000 };
}

/** From the token at hand, so it also works offline. */
export const claimsOf = (user: User): Claims => decodeJwt<Claims>(tokensOf(user).idToken);

/** Keeps today's tokens, whatever becomes of the user's. */
export const cloneUser = (auth: Auth, user: User): User => (user as InternalUser)._clone(modularAuth(auth));

/** The user stays the same object, as after Firebase's own link and reauthenticate calls. */
export const replaceTokens = (user: User, tokens: Tokens): Promise<void> =>
  (user as InternalUser)._updateTokensIfNecessary(tokens);

/** Takes over what another window or process has saved, as Auth does when it is told of a change. */
export const followSavedUser = (auth: Auth): Promise<void> =>
  (modularAuth(auth) as Auth & { _onStorageEvent(): Promise<void> })._onStorageEvent();

/** Trades a custom token for a user, and leaves the current one as it is. It tries again while the network fails. */
export async function exchangeCustomToken(auth: Auth, customToken: string, signal: AbortSignal): Promise<User> {
  // The SDK then signs in as usual, but has nowhere to put the user.
  const detached = Object.create(modularAuth(auth), { _updateCurrentUser: { value: async () => undefined } });
  for (;;) {
    try {
      return (await signInWithCustomToken(detached, customToken)).user;
    } catch (error) {
      if (codeOf(error) !== 'auth/network-request-failed') throw error;
      await pause(1000);
      signal.throwIfAborted();
    }
  }
}

/** The Auth of `firebase/compat` wraps the real one. */
export const modularAuth = (auth: Auth): Auth => (auth as { _delegate?: Auth })._delegate ?? auth;
