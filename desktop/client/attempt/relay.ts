import { DesktopAuthError } from '../../../protocol/errors.ts';
import { SIGN_INS, type SignInNode } from '../../../protocol/paths.ts';
import { deferred, within } from '../../../protocol/wait.ts';
import { openChannel, unreachable } from '../database/channel.ts';
import type { Trip } from './finish.ts';

const FIRST_ANSWER_MS = 20_000;
const FRESH_ANSWER_MS = 15_000;
const POLL_MS = 2000;
const DELETE_MS = 3000;

/** Watches one sign-in node, and reports each value or the error that ends the attempt. */
export async function watchNode({ context, id, signal }: Trip, next: (node: SignInNode | DesktopAuthError) => void) {
  let answer = deferred();
  let hasNode = false;
  // The rules stop showing a node once it has expired.
  const onError = (error: DesktopAuthError) =>
    next(hasNode && error.code === 'desktop-auth/database-denied' ? new DesktopAuthError('timeout') : error);
  const channel = await openChannel(context, { path: `${SIGN_INS}/${id}`, signal, onError });
  within(FIRST_ANSWER_MS, answer.promise, unreachable).catch(onError);
  signal.addEventListener('abort', () => answer.resolve());
  const reread = channel.watch<SignInNode>((node) => {
    hasNode ||= Boolean(node);
    if (node) next(node);
    answer.resolve();
    answer = deferred();
  }, POLL_MS);

  return {
    /** Resolves at the next value, however it comes. */
    next: () => answer.promise,
    refresh(): Promise<void> {
      const fresh = within(FRESH_ANSWER_MS, answer.promise, unreachable);
      reread();
      return fresh;
    },
    /** Gives whether the node has gone. One that stays is sealed, and expires. */
    remove: async (): Promise<boolean> => (await within(DELETE_MS, channel.send('DELETE'), () => false)) !== false,
  };
}
