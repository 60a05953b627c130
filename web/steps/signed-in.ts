// From the provider's answer to the question of consent.
import type { AuthError, UserCredential } from 'firebase/auth';
import { codeOf } from '../../protocol/errors.ts';
import { isBasicScope, needsCredential, scopesOf } from '../../protocol/offer.ts';
import { toProviderResult } from '../../protocol/provider-result.ts';
import { requestPass } from '../api.ts';
import type { Screen } from '../screen.ts';
import { type Attempt, type Identity, remember } from '../session.ts';
import { offerToKeep } from './keep.ts';
import { showingRetries } from './waiting.ts';

/** Where the SDK keeps the answer of `accounts:signInWithIdp`, for `credentialFromResult` and its like. */
const responseIn = (holder: object) => (holder as { _tokenResponse?: Record<string, string> })._tokenResponse;

async function askForConsent(attempt: Attempt, identity: Identity): Promise<Screen> {
  const { link } = remember(attempt, { identity, keep: undefined });
  return {
    name: 'consent',
    identity,
    device: link.device,
    scopes: scopesOf(link).filter((scope) => !isBasicScope(scope)),
    keep: await offerToKeep(attempt),
  };
}

export async function signedIn(attempt: Attempt, credential: UserCredential): Promise<Screen> {
  const { link } = attempt;
  const { user } = credential;
  const result = toProviderResult(responseIn(credential), { withCredential: needsCredential(link) });
  const identity = { name: user.displayName, email: user.email ?? user.phoneNumber, result, isPrepared: !link.op };
  return prepare(remember(attempt, { identity }), identity);
}

/** Runs again after a failure or a reload, as only this tab knows that its sign-in created the account. */
export async function prepare(attempt: Attempt, identity: Identity): Promise<Screen> {
  const { result, isPrepared } = identity;
  const idToken = isPrepared ? undefined : await attempt.auth.currentUser?.getIdToken();
  return showingRetries(async (onRetry) => {
    let { pass } = identity;
    try {
      if (idToken)
        pass = await requestPass(attempt.link, { idToken, result }, { onRetry, appCheckToken: attempt.appCheckToken });
    } catch (error) {
      // Unless an earlier request, whose answer was lost, has deleted the account.
      if (codeOf(error) !== 'desktop-auth/token-revoked' || !result.isNewUser) throw error;
    }
    return askForConsent(attempt, { ...identity, pass, isPrepared: true });
  });
}

/** Firebase does not sign this identity in, as an account has its address. The app can link it to that account. */
export function addressIsTaken(attempt: Attempt, error: unknown): Promise<Screen> {
  const response = responseIn((error as AuthError).customData);
  return askForConsent(attempt, {
    name: response?.displayName,
    email: response?.email,
    result: toProviderResult(response),
    isPrepared: true,
    isTaken: true,
  });
}
