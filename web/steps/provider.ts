// The way to the provider, and its answer.
import { type UserCredential, signInWithPopup, signInWithRedirect, signOut } from 'firebase/auth';
import { isChangeOfMind } from '../../protocol/auth-errors.ts';
import { DesktopAuthError, codeOf } from '../../protocol/errors.ts';
import { providersFor } from '../../protocol/offer.ts';
import { preflight } from '../../protocol/preflight.ts';
import { providerFor } from '../providers.ts';
import { resolver } from '../resolver.ts';
import type { Screen } from '../screen.ts';
import { type Attempt, remember } from '../session.ts';
import { offerFactors } from './second-factor.ts';
import { addressIsTaken, signedIn } from './signed-in.ts';

const choice = ({ link, config }: Attempt): Screen => ({ name: 'choose', providers: providersFor(link, config) });

export async function chooseProvider(attempt: Attempt): Promise<Screen> {
  remember(attempt, { identity: undefined });
  await signOut(attempt.auth);
  const providers = providersFor(attempt.link, attempt.config);
  const [only, ...others] = providers;
  return only && !others.length ? goToProvider(attempt, only) : { name: 'choose', providers };
}

export const switchAccount = (attempt: Attempt): Promise<Screen> =>
  chooseProvider(remember(attempt, { link: { ...attempt.link, hint: undefined }, isSwitching: true }));

/** For an address whose account signs in another way. The scopes were for the provider that has been refused. */
export async function switchProvider(attempt: Attempt): Promise<Screen> {
  const { link, config, provider } = attempt;
  const open = link.op ? link : { ...link, provider: undefined, scopes: undefined };
  const providers = providersFor(open, config);
  remember(attempt, { link: open });
  return { name: 'choose', providers: providers.length > 1 ? providers.filter((id) => id !== provider) : providers };
}

export async function goToProvider(attempt: Attempt, provider: string): Promise<Screen> {
  if (provider === 'emailLink') return { name: 'email', email: attempt.link.hint };
  if (provider === 'phone') return { name: 'phone' };
  const { config, firebase } = attempt;
  remember(attempt, { provider, settings: { config, firebase } });
  void preflight(attempt.auth, ['signInWithIdp', 'lookup']);
  const later = signInWithRedirect(attempt.auth, providerFor(provider, attempt), resolver);
  return { name: 'busy', doing: 'redirecting', provider, later };
}

export const openPopup = (attempt: Attempt): Promise<Screen> =>
  afterProvider(attempt, signInWithPopup(attempt.auth, providerFor(attempt.provider ?? '', attempt), resolver));

/** What follows the provider's answer: consent, or first a second factor. */
export async function afterProvider(attempt: Attempt, answer: Promise<UserCredential | null>): Promise<Screen> {
  let credential: UserCredential | null;
  try {
    credential = await answer;
  } catch (error) {
    if (isChangeOfMind(error)) return choice(attempt);
    const code = codeOf(error);
    if (code === 'auth/multi-factor-auth-required') return offerFactors(attempt, error);
    const { op, credential: wantsCredential } = attempt.link;
    if (code === 'auth/account-exists-with-different-credential' && (op ? op === 'link' : wantsCredential))
      return addressIsTaken(attempt, error);
    throw error;
  }
  if (credential) return signedIn(attempt, credential);
  // A provider sends the browser here anew. Back and a reload bring no answer, and that is no fault.
  const [{ type } = {}] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[];
  if (type === 'back_forward' || type === 'reload') return choice(attempt);
  throw new DesktopAuthError('redirect-incomplete');
}
