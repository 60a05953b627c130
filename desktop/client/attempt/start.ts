import type { UserCredential } from 'firebase/auth';
import { v4 as uuid } from 'uuid';
import {
  DesktopAuthError,
  asDesktopAuthError,
  errorName,
  invalidArgument,
  tellDeveloper,
} from '../../../protocol/errors.ts';
import { createKeyPair } from '../../../protocol/keys.ts';
import { ATTEMPT_LIFETIME_MS } from '../../../protocol/paths.ts';
import { type Return, parseOutcome } from '../../../protocol/return.ts';
import { trace, traceFailure } from '../../../protocol/trace.ts';
import { deferred } from '../../../protocol/wait.ts';
import type { AuthContext } from '../context.ts';
import { locateDatabase } from '../database/url.ts';
import type { AttemptRequest, Host, Links } from '../host/types.ts';
import type { SignInOptions, SignInState } from '../types.ts';

export interface Attempt {
  /** What it is for. A call for anything else ends it. */
  purpose: string;
  cancel(): void;
  /** Ends it if its time is up. A timer stands still while the computer sleeps. */
  checkDeadline(): void;
  result: Promise<UserCredential>;
  /** Adds a caller's signal and progress callback. */
  join(options: SignInOptions): void;
}

const DOUBLE_CLICK_MS = 1000;
const DEADLINE_CHECK_MS = 1000;

/** What a call asks for that is not among the public options. */
type Kind = Pick<AttemptRequest, 'op' | 'credential' | 'prompt'>;

const purposeOf = ({ auth }: AuthContext, { provider, loginHint, scopes }: SignInOptions, kind: Kind) =>
  JSON.stringify([kind, provider, loginHint, scopes ?? [], auth.tenantId]);

/** Starts an attempt, or joins the one under way, so that a double click opens one browser tab. */
export async function runAttempt(context: AuthContext, host: Host, options: SignInOptions, kind: Kind) {
  if (options.signal?.aborted) throw new DesktopAuthError('cancelled');
  if (!Array.isArray(options.scopes ?? [])) throw invalidArgument('scopes must be a list.');
  context.attempt?.checkDeadline();
  if (context.attempt?.purpose !== purposeOf(context, options, kind)) context.attempt?.cancel();
  context.attempt ??= start(context, host, options, kind);
  context.attempt.join(options);
  return context.attempt.result;
}

function start(context: AuthContext, host: Host, options: SignInOptions, kind: Kind): Attempt {
  const { auth } = context;
  const { op } = kind;
  const id = uuid();
  const controller = new AbortController();
  const { signal } = controller;
  const result = deferred<UserCredential | DesktopAuthError>();
  const watchers = new Set<(state: SignInState) => void>();
  let state: SignInState | undefined;
  let openedAt = Infinity;
  let begun: Promise<Links> | undefined;

  function show(next: SignInState): void {
    if (signal.aborted) return;
    trace(next.status === 'failed' ? `failed: ${next.error.code}` : next.status);
    state = next;
    // Queued, so that a callback that throws cannot break the attempt.
    for (const watcher of watchers) queueMicrotask(() => watcher(next));
  }

  function finish(end: UserCredential | DesktopAuthError): void {
    if (signal.aborted) return;
    const failed = end instanceof DesktopAuthError;
    show(failed ? { status: 'failed', error: end } : { status: 'signed-in', user: end.user });
    if (failed) tellDeveloper(end);
    controller.abort();
    clearInterval(clock);
    context.attempt = undefined;
    begun?.then(() => host.end(id, failed ? parseOutcome(end.code) : 'done')).catch(traceFailure('ending the attempt'));
    result.resolve(end);
  }

  const fail = (error: unknown) => finish(asDesktopAuthError(error, 'sign-in-failed'));
  const deadline = Date.now() + ATTEMPT_LIFETIME_MS;
  function checkDeadline(): void {
    if (Date.now() >= deadline) fail(new DesktopAuthError('timeout'));
  }
  const clock = setInterval(checkDeadline, DEADLINE_CHECK_MS);

  /** If no browser opens, the link is there to copy. */
  function openBrowser(): void {
    openedAt = Date.now();
    host.openBrowser(id).catch(traceFailure('opening the browser'));
  }

  const cancel = () => fail(new DesktopAuthError('cancelled'));

  async function run(): Promise<UserCredential> {
    trace(`starting to ${op ?? 'sign in'}`);
    if (op) await auth.authStateReady();
    let user = auth.currentUser;
    if (op && !user) throw new DesktopAuthError('not-signed-in');
    const { key, privateKey } = await createKeyPair();
    // Each sign-in asks the emulators afresh, and so hears what is wrong with them.
    context.localDatabase = undefined;
    await locateDatabase(context);
    const submit = deferred<(text: string) => Promise<void>>();
    const submitCode = async (text: string) => (await submit.promise)(text);
    function onReturn(value: Return): void {
      if ('code' in value) {
        submitCode(value.code).catch(() => host.refuse(id, value.code).catch(traceFailure('turning the browser away')));
        return;
      }
      const name = value.error === 'cancelled' ? 'cancelled-in-browser' : errorName(value.error);
      fail(new DesktopAuthError(name ?? 'sign-in-failed'));
    }

    const { provider, loginHint: hint } = options;
    const scopes = options.scopes?.join(' ') || undefined;
    const [tenant, lang] = [auth.tenantId ?? undefined, auth.languageCode ?? undefined];
    let request: AttemptRequest = { ...kind, id, key, provider, hint, scopes, tenant, lang };
    if (user || scopes || kind.credential)
      ({ request, user } = await (await import('./request.ts')).completeRequest(context, host, request, user));
    signal.throwIfAborted();
    begun = host.begin(request, onReturn);
    const links = await begun;
    signal.throwIfAborted();
    if (links.link.startsWith('http:') && !auth.emulatorConfig) {
      throw invalidArgument('signInUrl is on the emulators, so call connectAuthEmulator on this Auth.');
    }
    const waiting = { ...links, submitCode, openBrowser: () => host.openBrowser(id) };
    openBrowser();
    show({ status: 'waiting', ...waiting });

    // The database SDK and the decryption load only now, while the user is in the browser.
    const { finishSignIn } = await import('./finish.ts');
    const trip = { ...request, context, user, signal, waiting, show, onReady: submit.resolve };
    return finishSignIn(trip, privateKey);
  }
  run().then(finish, fail);

  return {
    result: result.promise.then((end) => (end instanceof DesktopAuthError ? Promise.reject(end) : end)),
    purpose: purposeOf(context, options, kind),
    cancel,
    checkDeadline,
    join({ signal: caller, onProgress }) {
      // The user may have closed the tab.
      if (Date.now() - openedAt > DOUBLE_CLICK_MS && state?.status !== 'signing-in') openBrowser();
      caller?.addEventListener('abort', cancel);
      void result.promise.then(() => caller?.removeEventListener('abort', cancel));
      if (!onProgress) return;
      watchers.add(onProgress);
      if (state) onProgress(state);
    },
  };
}
