import { signOut } from 'firebase/auth';
import type { Code } from '../../protocol/code.ts';
import { codeOf } from '../../protocol/errors.ts';
import { requestApproval } from '../api.ts';
import type { Screen } from '../screen.ts';
import { type Attempt, remember } from '../session.ts';
import { keepSignedIn } from './keep.ts';
import { chooseProvider } from './provider.ts';
import { leave, returnScreen } from './return.ts';
import { prepare } from './signed-in.ts';
import { showingRetries } from './waiting.ts';

export async function approve(attempt: Attempt, hasEnrolled = false): Promise<Screen> {
  const { auth, config, identity, keep, appCheckToken } = attempt;
  const link = identity?.isTaken ? { ...attempt.link, op: 'link' as const } : attempt.link;
  if (identity && !identity.isPrepared) return prepare(attempt, identity);
  // An identity to link may have no account, and has its pass instead.
  const idToken = link.op === 'link' ? undefined : await auth.currentUser?.getIdToken();
  if (!identity || (!idToken && link.op !== 'link')) return chooseProvider(attempt);
  return showingRetries(async (onRetry) => {
    let code: Code;
    try {
      code = await requestApproval(
        link,
        { idToken, result: identity.result, pass: identity.pass },
        { onRetry, appCheckToken },
      );
    } catch (error) {
      if (codeOf(error) !== 'desktop-auth/second-factor-required' || !config.enrollSecondFactor?.length) throw error;
      // A user whose new factor is not in this token shows it by signing in again.
      return hasEnrolled ? chooseProvider(attempt) : { name: 'phone', isEnrolling: true };
    }
    remember(attempt, { code, identity: undefined });
    if (keep) await keepSignedIn(attempt, keep);
    await signOut(auth);
    const screen = returnScreen(attempt, code);
    return leave(screen, screen);
  });
}
