// Reads and writes a user's device records: over a socket, and over HTTPS where that does not get through.
import type { Auth, User } from 'firebase/auth';
import { type DatabaseReference, child, get, onValue, ref, remove, set } from 'firebase/database';
import { DesktopAuthError, type ErrorName, asDesktopAuthError, isSetUpError } from '../../../protocol/errors.ts';
import { devicesOf } from '../../../protocol/owner.ts';
import { traceFailure } from '../../../protocol/trace.ts';
import { within } from '../../../protocol/wait.ts';
import { connectAs } from '../firebase/own-database.ts';
import { watchCsp } from '../database/csp.ts';
import { databaseErrorOf } from '../database/answer.ts';
import { locateDatabase } from '../database/locate.ts';

export const REQUEST_MS = 10_000;
const SOCKET_HEAD_START_MS = 700;
const POLL_MS = 10_000;

/** A place below the user's list of devices. The list itself is ''. */
interface RecordLocation {
  auth: Auth;
  user: User;
  path: string;
}

/** The only value that an app writes. */
const NOW = { '.sv': 'timestamp' };

const BY_SOCKET = {
  GET: async (target: DatabaseReference) => (await get(target)).val(),
  PUT: (target: DatabaseReference) => set(target, NOW),
  DELETE: remove,
};
type Method = keyof typeof BY_SOCKET;

const pathOf = async ({ user, path }: RecordLocation) => `${await devicesOf(user.uid)}${path && `/${path}`}`;

async function byHttps(target: RecordLocation, method: Method, signal: AbortSignal): Promise<unknown> {
  const url = new URL(await locateDatabase(target.auth));
  url.pathname = `${(await pathOf(target)).split('/').map(encodeURIComponent).join('/')}.json`;
  // The REST API takes an ID token nowhere else.
  url.searchParams.set('auth', await target.user.getIdToken());
  const body = method === 'PUT' ? JSON.stringify(NOW) : undefined;
  const response = await fetch(url, { method, body, signal, cache: 'no-store' });
  if (response.ok) return response.json();
  throw (await databaseErrorOf(response)) ?? new DesktopAuthError('database-unreachable');
}

/** A mistake in set-up is final. After anything else, the socket may still answer. */
function onHttpsFailure(error: DesktopAuthError, onRefusal: (error: DesktopAuthError) => void): void {
  if (isSetUpError(error)) onRefusal(error);
  else traceFailure('a request over HTTPS')(error);
}

async function bySocket(target: RecordLocation, signal: AbortSignal, onBlocked: (error: DesktopAuthError) => void) {
  watchCsp(target.auth, await locateDatabase(target.auth), signal, onBlocked);
  return ref(await connectAs(target.auth, target.user, signal), await pathOf(target));
}

/** Does one thing, on connections that close afterwards. */
export function request(target: RecordLocation, method: Method, ms = REQUEST_MS): Promise<unknown> {
  const done = new AbortController();
  const answer = new Promise((resolve, reject) => {
    const fail = (name: ErrorName) => (cause: unknown) => reject(asDesktopAuthError(cause, name));
    bySocket(target, done.signal, reject).then(
      (reference) => BY_SOCKET[method](reference).then(resolve, fail('database-denied')),
      fail('database-unreachable'),
    );
    const tryHttps = () => byHttps(target, method, done.signal).then(resolve, (error) => onHttpsFailure(error, reject));
    const timer = setTimeout(tryHttps, SOCKET_HEAD_START_MS);
    done.signal.addEventListener('abort', () => clearTimeout(timer));
  });
  const late = () => Promise.reject(new DesktopAuthError('database-unreachable'));
  return within(ms, answer, late).finally(() => done.abort());
}

/** Reports the value until `signal` aborts. Rejects if it cannot start, and calls `onDenied` if it is refused. */
export async function watch<T>(
  target: RecordLocation,
  signal: AbortSignal,
  next: (value: T | null) => void,
  onDenied: (cause: unknown) => void,
) {
  const reference = await bySocket(target, signal, onDenied);
  signal.throwIfAborted();
  let connected = false;
  let timer = setTimeout(poll, SOCKET_HEAD_START_MS);
  function poll(): void {
    timer = setTimeout(poll, POLL_MS);
    if (connected) return;
    byHttps(target, 'GET', signal).then(
      (value) => {
        if (!connected) next(value as T | null);
      },
      (error) => onHttpsFailure(error, onDenied),
    );
  }
  const stopStatus = onValue(child(reference.root, '.info/connected'), (snapshot) => {
    connected = snapshot.val();
  });
  const stop = onValue(reference, (snapshot) => next(snapshot.val()), onDenied);
  signal.addEventListener('abort', () => {
    clearTimeout(timer);
    stopStatus();
    stop();
  });
}

export const markSeen = (auth: Auth, user: User, deviceId: string): Promise<unknown> =>
  request({ auth, user, path: `${deviceId}/lastSeenAt` }, 'PUT').catch(traceFailure('stamping the device'));

/** Best effort. The other devices go first, as the rules ask for the caller's own record. */
export async function removeRecords(
  auth: Auth,
  user: User,
  deviceId: string | undefined,
  { all = false, ms = REQUEST_MS } = {},
): Promise<void> {
  const attempt = (path: string, method: Method) =>
    request({ auth, user, path }, method, all ? REQUEST_MS : ms).catch(traceFailure('removing a device’s record'));
  const others = all ? Object.keys((await attempt('', 'GET')) ?? {}).filter((id) => id !== deviceId) : [];
  for (const id of others) await attempt(id, 'DELETE');
  if (deviceId) await attempt(deviceId, 'DELETE');
}
