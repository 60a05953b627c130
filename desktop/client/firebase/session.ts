// Reads and replaces the tokens of a Firebase user. The SDK has no public call for it.
import { type Auth, type User, type UserCredential, signInWithCustomToken } from 'firebase/auth';
import { decodeJwt } from 'jose/jwt/decode';
import { DesktopAuthError } from '../../../protocol/errors.ts';
import type { DesktopAuthClaim } from '../../../protocol/paths.ts';
import type { ProviderResult } from '../../../protocol/provider-result.ts';
import { throughOutage } from '../../../protocol/retry.ts';
import { internal } from './auth.ts';

interface Claims {
  desktopAuth?: DesktopAuthClaim;
  firebase?: { sign_in_provider?: string };
}

interface TokenManager {
  accessToken: string;
  refreshToken: string;
  expirationTime: number;
  refresh(auth: Auth, refreshToken: string): Promise<void>;
  _clone(): TokenManager;
  _assign(other: TokenManager): void;
}

interface InternalUser extends User {
  stsTokenManager: TokenManager;
  _clone(auth: Auth): User;
  _updateTokensIfNecessary(tokens: { idToken?: string; refreshToken?: string; expiresIn?: number }): Promise<void>;
}

const inner = (user: User) => user as InternalUser;

export function signedInUser({ currentUser }: Auth): User {
  if (!currentUser) throw new DesktopAuthError('not-signed-in');
  return currentUser;
}

/** From the token at hand, so it also works offline. */
export const claimsOf = (user: User): Claims => decodeJwt<Claims>(inner(user).stsTokenManager.accessToken);

export const deviceIdOf = (user: User): string | undefined => claimsOf(user).desktopAuth?.deviceId;

/** A copy that Auth neither saves nor signs out. */
export const cloneUser = (auth: Auth, user: User): User => inner(user)._clone(auth);

/** Calls `check` before the SDK copies `user` to an Auth, as `updateCurrentUser` does. */
export function beforeCopy(user: User, check: (target: Auth) => void): void {
  const clone = (Object.getPrototypeOf(user) as InternalUser)._clone;
  inner(user)._clone = (target) => {
    check(target);
    return clone.call(user, target);
  };
}

/** A copy whose next reload lists only the account's present providers. The SDK would add them to the old ones. */
export const draftOf = (auth: Auth, user: User): User => Object.assign(cloneUser(auth, user), { providerData: [] });

/** Gives `user` the session of `from`. The user stays the same object, as after Firebase's own calls. */
export function replaceTokens(user: User, from: User): Promise<void> {
  const { accessToken: idToken, refreshToken, expirationTime } = inner(from).stsTokenManager;
  const expiresIn = (expirationTime - Date.now()) / 1000;
  return inner(user)._updateTokensIfNecessary({ idToken, refreshToken, expiresIn });
}

/** Drops the answer to a refresh of a session that has been replaced since. The SDK would go back to that session. */
export function ignoreLateRefreshes(user: User): void {
  const manager = inner(user).stsTokenManager;
  manager.refresh = async (auth, refreshToken) => {
    const { accessToken } = manager;
    const copy = manager._clone();
    const [outcome] = await Promise.allSettled([copy.refresh(auth, refreshToken)]);
    if (manager.accessToken !== accessToken) return;
    if (outcome.status === 'rejected') throw outcome.reason;
    manager._assign(copy);
  };
}

/** Trades a custom token for a user, and leaves the current one as it is. It tries again through an outage. */
export async function exchangeCustomToken(auth: Auth, customToken: string, signal: AbortSignal): Promise<User> {
  // The SDK then signs in as usual, but has nowhere to put the user.
  const detached = Object.create(auth, { _updateCurrentUser: { value: async () => undefined } });
  return (await throughOutage(() => signInWithCustomToken(detached, customToken), signal)).user;
}

/** Takes the email address off an account. Should that end the user's session, they get the one that Auth answers with. */
export async function deleteEmail(auth: Auth, user: User): Promise<void> {
  const { apiScheme, apiHost, apiKey, emulator } = auth.config as Auth['config'] & { emulator?: { url: string } };
  const response = await fetch(`${emulator?.url ?? `${apiScheme}://`}${apiHost}/v1/accounts:update?key=${apiKey}`, {
    method: 'POST',
    headers: { ...(await internal(auth)._getAdditionalHeaders()), 'Content-Type': 'application/json' },
    body: JSON.stringify({ idToken: await user.getIdToken(), deleteAttribute: ['EMAIL'], returnSecureToken: true }),
    signal: AbortSignal.timeout(10_000),
  });
  const answer = await response.json();
  if (answer.refreshToken) await inner(user)._updateTokensIfNecessary(answer);
}

/** `getAdditionalUserInfo` and each provider's `credentialFromResult` read `_tokenResponse`. */
export const withTokenResponse = (result: ProviderResult): UserCredential =>
  ({ _tokenResponse: result }) as unknown as UserCredential;
