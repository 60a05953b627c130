import type { UserCredential } from 'firebase/auth';
import { v4 as uuid } from 'uuid';
import {
  DesktopAuthError,
  type ErrorName,
  asDesktopAuthError,
  errorName,
  invalidArgument,
  tellDeveloper,
} from '../../../protocol/errors.ts';
import { createKeyPair } from '../../../protocol/keys.ts';
import { ATTEMPT_LIFETIME_MS } from '../../../protocol/paths.ts';
import { type Return, parseOutcome } from '../../../protocol/return.ts';
import { trace, traceFailure } from '../../../protocol/trace.ts';
import { clearOnAbort, deferred } from '../../../protocol/wait.ts';
import type { AuthContext } from '../context.ts';
import { locateDatabase } from '../database/url.ts';
import type { AttemptRequest, Host, Links } from '../host/types.ts';
import type { SignInOptions, SignInState, Waiting } from '../types.ts';

/** What a call asks for. */
type Purpose = Omit<AttemptRequest, 'id' | 'key'>;
/** The part of it that is not among the public options. */
type Kind = Pick<Purpose, 'op' | 'credential' | 'prompt'>;

export interface Attempt {
  /** Ends it, unless it has this purpose, this site and time left. */
  yieldTo(purpose: Purpose, signInUrl?: string): void;
  /** Adds a caller's signal and progress callback, and gives the result. */
  join(options: SignInOptions): Promise<UserCredential>;
}

const DOUBLE_CLICK_MS = 1000;
/** One long timer would stand still while the computer sleeps. */
const DEADLINE_CHECK_MS = 1000;

/** Starts an attempt, or joins the one under way, so that a double click opens one browser tab. */
export async function runAttempt(context: AuthContext, host: Host, options: SignInOptions, kind: Kind) {
  if (options.signal?.aborted) throw new DesktopAuthError('cancelled');
  if (!Array.isArray(options.scopes ?? [])) throw invalidArgument('scopes must be a list.');
  const scopes = options.scopes?.join(' ') || undefined;
  const tenant = context.auth.tenantId ?? undefined;
  const purpose = { ...kind, provider: options.provider, hint: options.loginHint, scopes, tenant };
  context.attempt?.yieldTo(purpose, host.signInUrl);
  context.attempt ??= start(context, host, purpose);
  return context.attempt.join(options);
}

function start(context: AuthContext, host: Host, purpose: Purpose): Attempt {
  const { auth } = context;
  const id = uuid();
  const controller = new AbortController();
  const { signal } = controller;
  const result = deferred<UserCredential>();
  const submit = deferred<Waiting['submitCode']>();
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
    context.attempt = undefined;
    begun?.then(() => host.end(id, failed ? parseOutcome(end.code) : 'done')).catch(traceFailure('ending the attempt'));
    return failed ? result.reject(end) : result.resolve(end);
  }

  const fail = (name: ErrorName) => finish(new DesktopAuthError(name));
  const cancel = () => fail('cancelled');
  const submitCode = async (text: string) => (await submit.promise)(text);
  const deadline = Date.now() + ATTEMPT_LIFETIME_MS;
  const checkDeadline = () => (Date.now() >= deadline ? fail('timeout') : undefined);
  clearOnAbort(signal, setInterval(checkDeadline, DEADLINE_CHECK_MS));

  /** If no browser opens, the link is there to copy. */
  function openBrowser(): void {
    openedAt = Date.now();
    host.openBrowser(id).catch(traceFailure('opening the browser'));
  }

  function onReturn(value: Return): void {
    if ('error' in value)
      return fail(value.error === 'cancelled' ? 'cancelled-in-browser' : (errorName(value.error) ?? 'sign-in-failed'));
    submitCode(value.code).catch(() => host.refuse(id, value.code).catch(traceFailure('turning the browser away')));
  }

  async function run(): Promise<UserCredential> {
    trace(`starting to ${purpose.op ?? 'sign in'}`);
    if (purpose.op) await auth.authStateReady();
    let user = auth.currentUser;
    if (purpose.op && !user) throw new DesktopAuthError('not-signed-in');
    const { key, privateKey } = await createKeyPair();
    // Each sign-in asks the emulators afresh, and so hears what is wrong with them.
    context.localDatabase = undefined;
    await locateDatabase(context);
    let request: AttemptRequest = { ...purpose, id, key, lang: auth.languageCode ?? undefined };
    if (user || purpose.scopes || purpose.credential)
      ({ request, user } = await (await import('./request.ts')).completeRequest(context, host, request, user));
    signal.throwIfAborted();
    begun = host.begin(request, onReturn);
    const links = await begun;
    signal.throwIfAborted();
    if (links.link.startsWith('http:') && !auth.emulatorConfig)
      throw invalidArgument('signInUrl is on the emulators, so call connectAuthEmulator on this Auth.');
    const waiting = { ...links, submitCode, openBrowser: () => host.openBrowser(id) };
    openBrowser();
    show({ status: 'waiting', ...waiting });

    // The database SDK and the decryption load only now, while the user is in the browser.
    const { finishSignIn } = await import('./finish.ts');
    const trip = { ...request, context, user, signal, waiting, show, fail: finish, onReady: submit.resolve };
    return finishSignIn(trip, privateKey);
  }
  run().then(finish, (error) => finish(asDesktopAuthError(error, 'sign-in-failed')));

  return {
    yieldTo(next, signInUrl) {
      checkDeadline();
      if (JSON.stringify(next) !== JSON.stringify(purpose) || signInUrl !== host.signInUrl) cancel();
    },
    join({ signal: caller, onProgress }) {
      // The user may have closed the tab.
      if (Date.now() - openedAt > DOUBLE_CLICK_MS && state?.status !== 'signing-in') openBrowser();
      caller?.addEventListener('abort', cancel);
      if (onProgress) watchers.add(onProgress);
      if (state) onProgress?.(state);
      return result.promise.finally(() => caller?.removeEventListener('abort', cancel));
    },
  };
}
