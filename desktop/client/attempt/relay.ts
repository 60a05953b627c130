import type { Auth } from 'firebase/auth';
import { goOffline, goOnline, onValue, ref, remove } from 'firebase/database';
import { DesktopAuthError } from '../../../protocol/errors.ts';
import { SIGN_INS, type SignInNode } from '../../../protocol/paths.ts';
import { trace, traceFailure } from '../../../protocol/trace.ts';
import { deferred, within } from '../../../protocol/wait.ts';
import { connect } from '../firebase/own-database.ts';
import { databaseErrorOf } from '../database/answer.ts';

const FIRST_ANSWER_MS = 20_000;
const FRESH_ANSWER_MS = 15_000;
const FIRST_POLL_MS = 700;
const POLL_MS = 2000;
const DELETE_MS = 1000;

interface RelayEvents {
  onNode(node: SignInNode): void;
  onError(error: DesktopAuthError): void;
}

/** Watches one sign-in node: over a socket, and over HTTPS whenever the socket is down or in doubt. */
export function watchNode(auth: Auth, url: URL, id: string, signal: AbortSignal, { onNode, onError }: RelayEvents) {
  const database = connect(auth, url, signal);
  const node = ref(database, `${SIGN_INS}/${id}`);
  const restUrl = Object.assign(new URL(url), { pathname: `${SIGN_INS}/${id}.json` });
  const rest = (method: string, ms: number) =>
    fetch(restUrl, { method, cache: 'no-store', signal: AbortSignal.timeout(ms) });
  const unreachable = () => new DesktopAuthError('database-unreachable');
  let answer = deferred();
  let connected = false;
  let inDoubt = false;
  let delivered = false;
  let refreshes = 0;

  function receive(value: SignInNode | null): void {
    if (signal.aborted) return;
    clearTimeout(firstAnswer);
    inDoubt = false;
    delivered ||= Boolean(value);
    if (value) onNode(value);
    answer.resolve();
    answer = deferred();
  }

  // The rules stop showing a node once it has expired.
  const denied = () => onError(new DesktopAuthError(delivered ? 'timeout' : 'database-denied'));
  const listen = () => onValue(node, (snapshot) => receive(snapshot.val()), denied);

  async function readByHttps(): Promise<void> {
    const askedAfter = refreshes;
    const response = await rest('GET', 3 * POLL_MS);
    if (response.ok) {
      const value = await response.json();
      // "No node" from before the code came would make the right code look wrong.
      if (value || askedAfter === refreshes) receive(value);
      return;
    }
    const refusal = await databaseErrorOf(response);
    if (refusal?.code === 'desktop-auth/database-denied') denied();
    else if (refusal) onError(refusal);
  }

  function poll(): void {
    if (!connected || inDoubt) readByHttps().catch(traceFailure('reading the node over HTTPS'));
  }

  const firstAnswer = setTimeout(() => onError(unreachable()), FIRST_ANSWER_MS);
  const polling = setInterval(poll, POLL_MS);
  const firstPoll = setTimeout(poll, FIRST_POLL_MS);
  const stopStatus = onValue(ref(database, '.info/connected'), (snapshot) => {
    connected = snapshot.val();
    trace(`the database socket is ${connected ? 'open' : 'closed'}`);
  });
  let stopListening = listen();

  signal.addEventListener('abort', () => {
    clearTimeout(firstAnswer);
    clearInterval(polling);
    clearTimeout(firstPoll);
    stopStatus();
    stopListening();
    answer.resolve();
  });

  return {
    /** Resolves at the next value, however it comes. */
    next: () => answer.promise,

    /** Reads the node afresh. After a sleep the socket can be dead without having closed, so it is replaced. */
    refresh(): Promise<void> {
      if (signal.aborted) return Promise.resolve();
      const next = answer.promise;
      if (!inDoubt) {
        inDoubt = true;
        refreshes++;
        stopListening();
        goOffline(database);
        goOnline(database);
        stopListening = listen();
        poll();
      }
      return within(FRESH_ANSWER_MS, next, () => Promise.reject(unreachable()));
    },

    /** Best effort, within 3 s: a node that stays is sealed and expires. */
    async remove(): Promise<void> {
      const byHttps = () => rest('DELETE', 2 * DELETE_MS);
      const removal = connected ? within(DELETE_MS, remove(node), byHttps) : byHttps();
      await removal.catch(traceFailure('deleting the node'));
    },
  };
}
