// The second half of a sign-in, loaded on demand: from envelope and code to a signed-in Auth.
import type { Auth, UserCredential } from 'firebase/auth';
import { fromAuthError } from '../../../protocol/auth-errors.ts';
import { type Code, parseCode } from '../../../protocol/code.ts';
import { type Contents, unseal } from '../../../protocol/envelope.ts';
import { DesktopAuthError, errorName, misconfigured, tellDeveloper } from '../../../protocol/errors.ts';
import { providersFor } from '../../../protocol/offer.ts';
import { trace, traceFailure } from '../../../protocol/trace.ts';
import { deferred, ignore, within } from '../../../protocol/wait.ts';
import { watchCsp } from '../database/csp.ts';
import { deviceTrackerOf } from '../device/keeper.ts';
import { markOwnSeen } from '../device/list.ts';
import type { Backend } from '../host/types.ts';
import { type AttemptContext, redeem } from './redeem.ts';
import { watchNode } from './relay.ts';

/** How long the browser has to bring the code before the app asks for it. */
const CODE_GRACE_MS = 1500;
/** How long a code waits for its envelope before the socket is doubted. */
const ENVELOPE_GRACE_MS = 400;
const SIGN_IN_MS = 30_000;

interface Steps extends AttemptContext {
  provider?: string;
  backend: Backend;
  database: URL;
  onReady(submitCode: (text: string) => Promise<void>): void;
  onNeedsCode(): void;
  onOpened(): void;
}

const TWO_DATABASES =
  'A code arrived, but the database has no sign-in for it. Check that the app’s databaseURL is the database that the function uses.';

const noAnswerFrom = ({ emulatorConfig }: Auth) =>
  emulatorConfig
    ? 'The address given to connectAuthEmulator does not answer.'
    : 'Firebase Auth did not answer. Check your connection.';

/** A page that is not deployed shows the user a 404, and the app would never hear of it, nor of why a page refuses. */
const checkedPages = new WeakSet<Auth>();
function checkPage(auth: Auth, steps: Steps): void {
  if (typeof document === 'undefined' || checkedPages.has(auth)) return;
  checkedPages.add(auth);
  steps.backend
    .pageConfig()
    .then((config) => providersFor(steps, config))
    .catch(tellDeveloper);
}

/** The key is dropped as soon as the attempt no longer needs it. */
export async function finishSignIn(
  auth: Auth,
  privateKey: CryptoKey | undefined,
  steps: Steps,
): Promise<UserCredential> {
  const { id, database, signal } = steps;
  signal.throwIfAborted();
  deviceTrackerOf(auth, steps.backend);
  const opened = deferred<Contents | DesktopAuthError>();
  // A retried approval replaces the envelope, and the browser may hold the code of either.
  const envelopes = new Set<string>();
  let askForCode: ReturnType<typeof setTimeout> | undefined;
  signal.addEventListener('abort', () => opened.resolve(new DesktopAuthError('cancelled')));

  checkPage(auth, steps);
  watchCsp(auth, database, signal, opened.resolve);
  const relay = watchNode(auth, database, id, signal, {
    onError: opened.resolve,
    onNode({ envelope, error, typedCode }) {
      if (error) opened.resolve(new DesktopAuthError(errorName(error) ?? 'sign-in-failed'));
      if (typeof envelope !== 'string') return;
      trace('an envelope has come');
      envelopes.add(envelope);
      if (typedCode !== false) askForCode ??= setTimeout(steps.onNeedsCode, CODE_GRACE_MS);
    },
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
  steps.onReady(async (text) => {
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
  steps.onOpened();
  const late = () => Promise.reject(new DesktopAuthError('sign-in-failed', { detail: noAnswerFrom(auth) }));
  const redeemed = redeem(auth, contents, steps).catch((cause) =>
    Promise.reject(fromAuthError(cause, 'sign-in-failed')),
  );
  const [credential] = await Promise.all([within(SIGN_IN_MS, redeemed, late), relay.remove()]);
  // Once this attempt has given back its connection.
  signal.addEventListener('abort', () =>
    setTimeout(() => markOwnSeen(auth).catch(traceFailure('stamping the device'))),
  );
  return credential;
}
