import { signOut } from 'firebase/auth';
import { requestApproval } from '../api.ts';
import type { Screen } from '../screen.ts';
import { type Attempt, remember } from '../session.ts';
import { chooseProvider } from './provider.ts';
import { leave, returnScreen } from './return.ts';
import { prepare } from './signed-in.ts';
import { showingRetries } from './waiting.ts';

export async function approve(attempt: Attempt): Promise<Screen> {
  const { auth, identity, appCheckToken } = attempt;
  const link = identity?.isTaken ? { ...attempt.link, op: 'link' as const } : attempt.link;
  if (identity && !identity.isPrepared) return prepare(attempt, identity);
  // An identity to link may have no account, and has its pass instead.
  const idToken = link.op === 'link' ? undefined : await auth.currentUser?.getIdToken();
  if (!identity || (!idToken && link.op !== 'link')) return chooseProvider(attempt);
  return showingRetries(async (onRetry) => {
    const code = await requestApproval(
      link,
      { idToken, result: identity.result, pass: identity.pass },
      { onRetry, appCheckToken },
    );
    remember(attempt, { code, identity: undefined });
    await signOut(auth);
    const screen = returnScreen(attempt, code);
    return leave(screen, screen);
  });
}
