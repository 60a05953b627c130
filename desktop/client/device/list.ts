// The signed-in user's devices, loaded on demand.
import { type Auth, type User, onIdTokenChanged, signOut } from 'firebase/auth';
import { type Device, type DeviceRecord, type DeviceRecords, toDevices } from '../../../protocol/device.ts';
import { DesktopAuthError, asDesktopAuthError, invalidArgument, tellDeveloper } from '../../../protocol/errors.ts';
import { isDatabaseKey } from '../../../protocol/paths.ts';
import { traceFailure } from '../../../protocol/trace.ts';
import { ignore } from '../../../protocol/wait.ts';
import { deviceTrackerOf } from './keeper.ts';
import { markSeen, request, watch } from './records.ts';
import { deviceIdOf, readDevice } from './saved.ts';
import { claimsOf } from '../firebase/session.ts';

const BRIEF_MS = 2000;
const RETRY_MS = 5000;
const SEEN_EVERY_MS = 3_600_000;

export async function markOwnSeen(auth: Auth): Promise<void> {
  const user = auth.currentUser;
  if (!user) return;
  const deviceId = await deviceIdOf(auth, user);
  if (deviceId) await markSeen(auth, user, deviceId);
}

/** Asks once. False where the database cannot say. */
export async function wasRemoved(auth: Auth): Promise<boolean> {
  const user = auth.currentUser;
  if (!user) return false;
  const path = await deviceIdOf(auth, user);
  if (!path) return false;
  const record = await request({ auth, user, path }, 'GET', BRIEF_MS).catch(
    traceFailure('reading the device’s record'),
  );
  return record === null;
}

export async function signOutDevice(auth: Auth, deviceId?: string): Promise<void> {
  // The tracker removes this device's record as the user signs out.
  deviceTrackerOf(auth);
  if (deviceId === undefined) return signOut(auth);
  if (!isDatabaseKey(deviceId)) throw invalidArgument('That is not a device’s id.');
  const user = auth.currentUser;
  if (!user) throw new DesktopAuthError('not-signed-in');
  if (deviceId === (await deviceIdOf(auth, user))) return signOut(auth);
  await request({ auth, user, path: deviceId }, 'DELETE');
}

type Listen = (user: User, signal: AbortSignal, onDenied: (cause: unknown) => void) => Promise<void>;

/** Calls `listen` for each session, and again after a failure, until that session or `signal` is gone. */
function forEachSession(
  auth: Auth,
  signal: AbortSignal,
  listen: Listen,
  onError: (error: DesktopAuthError) => void = ignore,
) {
  let current = new AbortController();
  function start(user: User | null): void {
    current.abort();
    current = new AbortController();
    const own = current.signal;
    const fail = (name: 'database-denied' | 'database-unreachable') => (cause: unknown) => {
      if (own.aborted) return;
      const error = asDesktopAuthError(cause, name);
      traceFailure('watching the devices')(error);
      tellDeveloper(error);
      onError(error);
      const timer = setTimeout(start, name === 'database-denied' ? 12 * RETRY_MS : RETRY_MS, user);
      own.addEventListener('abort', () => clearTimeout(timer));
    };
    if (user) listen(user, own, fail('database-denied')).catch(fail('database-unreachable'));
  }
  // Signing in again as the same user makes a new device, but is no change of Auth's state.
  let session: string | undefined;
  const stop = onIdTokenChanged(auth, (user) => {
    if (user?.refreshToken !== session) start(user);
    session = user?.refreshToken;
  });
  signal.addEventListener('abort', () => {
    stop();
    current.abort();
  });
}

export function watchDevice(auth: Auth, signal: AbortSignal, onRemoved?: () => void): void {
  const tracker = deviceTrackerOf(auth);
  const watcher = () => onRemoved?.();
  tracker.watchers.add(watcher);
  signal.addEventListener('abort', () => tracker.watchers.delete(watcher));

  forEachSession(auth, signal, async (user, sessionSignal, onDenied) => {
    const { desktopAuth, firebase } = claimsOf(user);
    const deviceId = await deviceIdOf(auth, user);
    if (!desktopAuth && firebase?.sign_in_provider === 'custom') {
      // Guard and rules refuse this token. With no pass to get the claim back, only a new sign-in helps.
      const saved = await readDevice(auth, user);
      if (!saved?.pass) await tracker.onDeviceRemoved(deviceId);
      return;
    }
    if (!deviceId) return;
    let stamping: ReturnType<typeof setInterval> | undefined;
    sessionSignal.addEventListener('abort', () => clearInterval(stamping));
    // Only the server's word that the record is gone signs out. Silence and refusals do not.
    function onRecord(record: DeviceRecord | null): void {
      if (!record) {
        tracker.onDeviceRemoved(deviceId).catch(onDenied);
      } else if (!stamping && desktopAuth) {
        stamping = setInterval(markOwnSeen, SEEN_EVERY_MS, auth);
        void markOwnSeen(auth);
      }
    }
    await watch({ auth, user, path: deviceId }, sessionSignal, onRecord, onDenied);
  });
}

export function onDevices(
  auth: Auth,
  signal: AbortSignal,
  next: (devices: (Device & { current: boolean })[]) => void,
  onError?: (error: DesktopAuthError) => void,
): void {
  deviceTrackerOf(auth);
  const listen: Listen = async (user, sessionSignal, onDenied) => {
    const own = await deviceIdOf(auth, user);
    const report = (records: DeviceRecords | null) =>
      next(toDevices(records).map((device) => ({ ...device, current: device.id === own })));
    // Until such a user has had a device, the rules cannot tell whose list it is.
    const mayLackList = !own && !isDatabaseKey(user.uid);
    await watch({ auth, user, path: '' }, sessionSignal, report, mayLackList ? () => report(null) : onDenied);
  };
  forEachSession(auth, signal, listen, onError);
}
