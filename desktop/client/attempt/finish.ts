// The second half of a sign-in, loaded on demand: from envelope and code to a signed-in Auth.
import type { Auth, User, UserCredential } from 'firebase/auth';
import { type Code, parseCode } from '../../../protocol/code.ts';
import { type Contents, unseal } from '../../../protocol/envelope.ts';
import { DesktopAuthError, errorName, misconfigured, tellDeveloper } from '../../../protocol/errors.ts';
import { providersFor } from '../../../protocol/offer.ts';
import { preflight } from '../../../protocol/preflight.ts';
import { trace, traceFailure } from '../../../protocol/trace.ts';
import { deferred, ignore, within } from '../../../protocol/wait.ts';
import type { AuthContext } from '../context.ts';
import { keepDevice } from '../device/keeper.ts';
import { markSeen } from '../device/records.ts';
import type { AttemptRequest } from '../host/types.ts';
import type { SignInState, Waiting } from '../types.ts';
import { redeem } from './redeem.ts';
import { watchNode } from './relay.ts';

/** How long the browser has to bring the code before the app asks for it. */
const CODE_GRACE_MS = 1500;
/** How long a code waits for its envelope before the socket is doubted. */
const ENVELOPE_GRACE_MS = 400;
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
  onReady(submitCode: (text: string) => Promise<void>): void;
}

const TWO_DATABASES =
  'A code arrived, but the database has no sign-in for it. Check that the app’s databaseURL is the database that the function uses.';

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

/** The key is dropped as soon as the attempt no longer needs it. */
export async function finishSignIn(trip: Trip, privateKey: CryptoKey | undefined): Promise<UserCredential> {
  const { context, id, signal, waiting } = trip;
  signal.throwIfAborted();
  keepDevice(context.auth);
  const opened = deferred<Contents | DesktopAuthError>();
  // A retried approval replaces the envelope, and the browser may hold the code of either.
  const envelopes = new Set<string>();
  let askForCode: ReturnType<typeof setTimeout> | undefined;
  signal.addEventListener('abort', () => opened.resolve(new DesktopAuthError('cancelled')));

  checkPage(trip).catch(tellDeveloper);
  void preflight(context.auth, ['signInWithCustomToken', 'lookup']);
  const relay = await watchNode(trip, (node) => {
    if (node instanceof DesktopAuthError) return opened.resolve(node);
    const { envelope, error, typedCode } = node;
    if (error) opened.resolve(new DesktopAuthError(errorName(error) ?? 'sign-in-failed'));
    if (typeof envelope !== 'string') return;
    trace('an envelope has come');
    envelopes.add(envelope);
    if (typedCode !== false && waiting.phoneLink)
      askForCode ??= setTimeout(trip.show, CODE_GRACE_MS, { status: 'needs-code', ...waiting });
  });

  async function opens(code: Code): Promise<boolean> {
    for (const envelope of envelopes) {
      const contents = privateKey && (await unseal(envelope, id, privateKey, code));
      if (!contents) continue;
      opened.resolve(contents);
      return true;
    }
    return false;
  }

  let accepted: Code | undefined;
  trip.onReady(async (text) => {
    const code = parseCode(text);
    if (!code) throw new DesktopAuthError('invalid-code');
    const waits = [
      () => within(ENVELOPE_GRACE_MS, relay.next(), ignore),
      () =>
        relay.refresh().catch((error: DesktopAuthError) => {
          if (envelopes.size) traceFailure('reading the node afresh')(error);
          else opened.resolve(error);
        }),
    ];
    while (code !== accepted && !(await opens(code))) {
      const wait = waits.shift();
      if (!wait && !envelopes.size) tellDeveloper(misconfigured(TWO_DATABASES));
      if (!wait || !privateKey) throw new DesktopAuthError('wrong-code');
      await wait();
    }
    accepted = code;
  });

  const contents = await opened.promise;
  privateKey = undefined;
  clearTimeout(askForCode);
  if (contents instanceof DesktopAuthError) throw contents;
  trip.show({ status: 'signing-in' });
  const late = () => Promise.reject(new DesktopAuthError('sign-in-failed', { detail: noAnswerFrom(context.auth) }));
  const redeemed = redeem(trip, contents);
  const [credential, isCollected] = await Promise.all([within(SIGN_IN_MS, redeemed, late), relay.remove()]);
  // The sweep removes a device whose node is still there, unless it has been seen.
  if (!isCollected) await markSeen(context);
  // Otherwise the stamp can wait until this attempt has given back its connection.
  else signal.addEventListener('abort', () => setTimeout(markSeen, 0, context));
  return credential;
}
