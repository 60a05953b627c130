// The public calls about the signed-in user's devices.
import { type User, onIdTokenChanged } from 'firebase/auth';
import { type Device, type DeviceRecords, toDevices } from '../../../protocol/device.ts';
import { DesktopAuthError, asDesktopAuthError, invalidArgument, tellDeveloper } from '../../../protocol/errors.ts';
import { devicesOf } from '../../../protocol/owner.ts';
import { isDatabaseKey } from '../../../protocol/paths.ts';
import { traceFailure } from '../../../protocol/trace.ts';
import { clearOnAbort } from '../../../protocol/wait.ts';
import type { AuthContext } from '../context.ts';
import { type ChannelOptions, openChannel } from '../database/channel.ts';
import { appCheckTokenOf } from '../firebase/app-check.ts';
import { keeperOf } from './keeper.ts';
import { onRecordGone, ownDevice, settleBriefly, withLock } from './loop.ts';
import { askDatabase, markSeen, mayUseDatabase } from './records.ts';

const POLL_MS = 10_000;
const RETRY_MS = 5000;
const RETRY_REFUSED_MS = 60_000;
const SEEN_EVERY_MS = 3_600_000;

function signedInUser({ auth }: AuthContext): User {
  if (!auth.currentUser) throw new DesktopAuthError('not-signed-in');
  return auth.currentUser;
}

export async function signOutDevice(context: AuthContext, deviceId?: string): Promise<void> {
  const keeper = keeperOf(context);
  if (deviceId === undefined) return context.auth.signOut();
  if (!isDatabaseKey(deviceId)) throw invalidArgument('That is not a device’s id.');
  if (deviceId === (await ownDevice(keeper))?.deviceId) return context.auth.signOut();
  await askDatabase(context, signedInUser(context), 'DELETE', deviceId);
}

export async function signOutEverywhere(context: AuthContext): Promise<void> {
  const keeper = keeperOf(context);
  // Under the lock, or a window that sees its record go would take that for a removal.
  await withLock(keeper, async () => {
    const idToken = await signedInUser(context).getIdToken();
    await context.backend?.signOutEverywhere(idToken, await appCheckTokenOf(context.auth.app));
    await keeper.signOut();
  });
  await settleBriefly(keeper);
}

type Listen = (channel: Omit<ChannelOptions, 'user'> & { user: User }, deviceId?: string) => Promise<void>;

/** Calls `listen` with the list's place for each session, and again after a failure, until `signal` aborts. */
function forEachSession(context: AuthContext, signal: AbortSignal, listen: Listen, report?: ChannelOptions['onError']) {
  let current = new AbortController();
  function start(user: User | null): void {
    current.abort();
    current = new AbortController();
    const own = current.signal;
    function onError(error: DesktopAuthError): void {
      if (own.aborted) return;
      traceFailure('watching the devices')(error);
      tellDeveloper(error);
      report?.(error);
      clearOnAbort(own, setTimeout(start, error.code.endsWith('unreachable') ? RETRY_MS : RETRY_REFUSED_MS, user));
    }
    if (!user) return;
    Promise.all([devicesOf(user.uid), ownDevice(keeperOf(context))])
      .then(([path, device]) => listen({ path, user, signal: own, onError }, device?.deviceId))
      .catch((cause) => onError(asDesktopAuthError(cause, 'database-unreachable')));
  }
  // Signing in again as the same user makes a new device, but is no change of Auth's state.
  let session: string | undefined;
  const stop = onIdTokenChanged(context.auth, (user) => {
    if (user?.refreshToken !== session) start(user);
    session = user?.refreshToken;
  });
  signal.addEventListener('abort', () => {
    stop();
    current.abort();
  });
}

export function watchDevice(context: AuthContext, signal: AbortSignal, onRemoved?: () => void): void {
  const keeper = keeperOf(context);
  const watcher = () => onRemoved?.();
  keeper.watchers.add(watcher);
  signal.addEventListener('abort', () => keeper.watchers.delete(watcher));

  forEachSession(context, signal, async (list, deviceId) => {
    // A device that cannot read its record hears of a removal when it asks for its claim.
    if (!deviceId || !mayUseDatabase(list.user)) return;
    const channel = await openChannel(context, { ...list, path: `${list.path}/${deviceId}` });
    channel.watch((record) => record ?? onRecordGone(keeper, deviceId), POLL_MS);
    clearOnAbort(list.signal, setInterval(markSeen, SEEN_EVERY_MS, context));
    await markSeen(context);
  });
}

export function onDevicesChanged(
  context: AuthContext,
  signal: AbortSignal,
  next: (devices: (Device & { current: boolean })[]) => void,
  onError?: (error: DesktopAuthError) => void,
): void {
  const listen: Listen = async (list, own) => {
    const report = (records: DeviceRecords | null) =>
      next(toDevices(records).map((device) => ({ ...device, current: device.id === own })));
    // Until such a user has had a device, the rules cannot tell whose list it is.
    const mayLackList = !own && !isDatabaseKey(list.user.uid);
    (await openChannel(context, mayLackList ? { ...list, onError: () => report(null) } : list)).watch(report, POLL_MS);
  };
  forEachSession(context, signal, listen, onError);
}
