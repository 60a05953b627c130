// The second half of a sign-in, loaded on demand: from envelope and code to a signed-in Auth.
import type { Auth, User, UserCredential } from 'firebase/auth';
import { DesktopAuthError, tellDeveloper } from '../../../protocol/errors.ts';
import { providersFor } from '../../../protocol/offer.ts';
import { preflight } from '../../../protocol/preflight.ts';
import { within } from '../../../protocol/wait.ts';
import type { AuthContext } from '../context.ts';
import { keepDevice } from '../device/keeper.ts';
import { markSeen } from '../device/records.ts';
import type { AttemptRequest } from '../host/types.ts';
import type { SignInState, Waiting } from '../types.ts';
import { redeem } from './redeem.ts';
import { awaitContents } from './relay.ts';

const DELETE_MS = 3000;
const SIGN_IN_MS = 30_000;

/** One trip to the browser. */
export interface Trip extends AttemptRequest {
  context: AuthContext;
  /** The account as it was when the trip began. */
  user: User | null;
  /** Aborts when the attempt is over. An answer that comes after that signs nobody in. */
  signal: AbortSignal;
  waiting: Waiting;
  show(state: SignInState): void;
  fail(error: DesktopAuthError): void;
  onReady(submitCode: (text: string) => Promise<void>): void;
}

const noAnswerFrom = ({ emulatorConfig }: Auth) =>
  emulatorConfig
    ? 'The address given to connectAuthEmulator does not answer.'
    : 'Firebase Auth did not answer. Check your connection.';

/** Tells the developer of a page that is not deployed, or that refuses. Only the user would see that. */
async function checkPage({ context, ...request }: Trip): Promise<void> {
  if (typeof document === 'undefined' || !context.backend || context.hasCheckedPage) return;
  context.hasCheckedPage = true;
  providersFor(request, await context.backend.pageConfig());
}

async function signIn(trip: Trip, { contents, channel }: Awaited<ReturnType<typeof awaitContents>>) {
  const { context, signal } = trip;
  trip.show({ status: 'signing-in' });
  const late = () => Promise.reject(new DesktopAuthError('sign-in-failed', { detail: noAnswerFrom(context.auth) }));
  const [credential, removal] = await Promise.all([
    within(SIGN_IN_MS, redeem(trip, contents), late),
    within(DELETE_MS, channel.send('DELETE'), () => 'late'),
  ]);
  // A node that stays is sealed, and expires. But the sweep then removes its device, unless that has been seen.
  if (removal === 'late') await markSeen(context);
  // Otherwise the stamp can wait until this attempt has given back its connection.
  else signal.addEventListener('abort', () => setTimeout(markSeen, 0, context));
  return credential;
}

export function finishSignIn(trip: Trip, privateKey: CryptoKey): Promise<UserCredential> {
  const { auth } = trip.context;
  trip.signal.throwIfAborted();
  keepDevice(auth);
  checkPage(trip).catch(tellDeveloper);
  void preflight(auth, ['signInWithCustomToken', 'lookup']);
  // Not awaited, so that only the relay holds the key.
  return awaitContents(trip, privateKey).then((opened) => signIn(trip, opened));
}
