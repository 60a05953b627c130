import { DesktopAuthError } from '../../../protocol/errors.ts';
import { SIGN_INS, type SignInNode } from '../../../protocol/paths.ts';
import { deferred, within } from '../../../protocol/wait.ts';
import type { AuthContext } from '../context.ts';
import { openChannel, unreachable } from '../database/channel.ts';

const FIRST_ANSWER_MS = 20_000;
const FRESH_ANSWER_MS = 15_000;
const POLL_MS = 2000;
const DELETE_MS = 3000;

interface RelayEvents {
  onNode(node: SignInNode): void;
  onError(error: DesktopAuthError): void;
}

/** Watches one sign-in node. */
export async function watchNode(context: AuthContext, id: string, signal: AbortSignal, events: RelayEvents) {
  let answer = deferred();
  let hasNode = false;
  // The rules stop showing a node once it has expired.
  const onError = (error: DesktopAuthError) =>
    events.onError(hasNode && error.code === 'desktop-auth/database-denied' ? new DesktopAuthError('timeout') : error);
  const channel = await openChannel(context, { path: `${SIGN_INS}/${id}`, signal, onError });
  within(FIRST_ANSWER_MS, answer.promise, unreachable).catch(onError);
  signal.addEventListener('abort', () => answer.resolve());
  const reread = channel.watch<SignInNode>((node) => {
    hasNode ||= Boolean(node);
    if (node) events.onNode(node);
    answer.resolve();
    answer = deferred();
  }, POLL_MS);

  return {
    /** Resolves at the next value, however it comes. */
    next: () => answer.promise,
    refresh(): Promise<void> {
      const next = within(FRESH_ANSWER_MS, answer.promise, unreachable);
      reread();
      return next;
    },
    /** Gives whether the node has gone. One that stays is sealed, and expires. */
    remove: async (): Promise<boolean> => (await within(DELETE_MS, channel.send('DELETE'), () => false)) !== false,
  };
}
