// The public calls about the signed-in user's devices.
import { type Auth, type NextFn, type User, onIdTokenChanged } from 'firebase/auth';
import { v4 as uuid } from 'uuid';
import { type DeviceRecords, toDevices } from '../../../protocol/device.ts';
import { DesktopAuthError, asDesktopAuthError, invalidArgument, tellDeveloper } from '../../../protocol/errors.ts';
import { devicesOf } from '../../../protocol/owner.ts';
import { isDatabaseKey } from '../../../protocol/paths.ts';
import { traceFailure } from '../../../protocol/trace.ts';
import { clearOnAbort } from '../../../protocol/wait.ts';
import type { AuthContext } from '../context.ts';
import { type ChannelOptions, openChannel } from '../database/channel.ts';
import { appCheckTokenOf } from '../firebase/app-check.ts';
import { replaceTokens, signedInUser } from '../firebase/session.ts';
import type { DeviceList } from '../types.ts';
import { keepDevice } from './keeper.ts';
import { changeSession, onRecordGone, ownDevice, settleBriefly, withLock } from './loop.ts';
import { askDatabase, markSeen, mayUseDatabase, requestClaim } from './records.ts';

const POLL_MS = 10_000;
const RETRY_MS = 5000;
const RETRY_REFUSED_MS = 60_000;
const SEEN_EVERY_MS = 3_600_000;

export async function registerDevice(auth: Auth): Promise<void> {
  const context = keepDevice(auth);
  await changeSession(context, async () => {
    const user = signedInUser(auth);
    if (context.own) return;
    const { session } = await requestClaim(context, user, { id: uuid(), register: true });
    if (!session) throw new DesktopAuthError('backend-outdated');
    await replaceTokens(user, session);
  });
  await markSeen(context);
}

export async function signOutDevice(auth: Auth, deviceId?: string): Promise<void> {
  const context = keepDevice(auth);
  if (deviceId === undefined) return auth.signOut();
  if (!isDatabaseKey(deviceId)) throw invalidArgument('That is not a device’s id.');
  if (deviceId === (await ownDevice(context))?.deviceId) return auth.signOut();
  await askDatabase(context, signedInUser(auth), 'DELETE', deviceId);
}

export async function signOutEverywhere(auth: Auth): Promise<void> {
  const context = keepDevice(auth);
  // Under the lock, or a window that sees its record go would take that for a removal.
  await withLock(context, async () => {
    const idToken = await signedInUser(auth).getIdToken();
    await context.backend?.signOutEverywhere(idToken, await appCheckTokenOf(auth.app));
    await context.signOutAtOnce();
  });
  await settleBriefly(context);
}

type OnError = ChannelOptions['onError'];
type Listen = (channel: Omit<ChannelOptions, 'user'> & { user: User }, deviceId?: string) => Promise<void>;

/** Calls `listen` with the list's place for each session, and again after a failure, until `signal` aborts. */
function forEachSession(context: AuthContext, signal: AbortSignal, listen: Listen, report?: OnError) {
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
    Promise.all([devicesOf(user.uid), ownDevice(context)])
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

export function watchDevice(auth: Auth, signal: AbortSignal, onRemoved?: () => void): void {
  const context = keepDevice(auth);
  const watcher = () => onRemoved?.();
  context.watchers.add(watcher);
  signal.addEventListener('abort', () => context.watchers.delete(watcher));

  forEachSession(context, signal, async (list, deviceId) => {
    // A device that cannot read its record hears of a removal when it asks for its claim.
    if (!deviceId || !mayUseDatabase(list.user)) return;
    const channel = await openChannel(context, { ...list, path: `${list.path}/${deviceId}` });
    channel.watch((record) => record ?? onRecordGone(context, deviceId), POLL_MS);
    clearOnAbort(list.signal, setInterval(markSeen, SEEN_EVERY_MS, context));
    await markSeen(context);
  });
}

export function onDevicesChanged(auth: Auth, signal: AbortSignal, next: NextFn<DeviceList>, onError?: OnError): void {
  const context = keepDevice(auth);
  const listen: Listen = async (list, own) => {
    const report = (records: DeviceRecords | null) =>
      next(toDevices(records).map((device) => ({ ...device, current: device.id === own })));
    // Until such a user has had a device, the rules cannot tell whose list it is.
    const mayLackList = !own && !isDatabaseKey(list.user.uid);
    (await openChannel(context, mayLackList ? { ...list, onError: () => report(null) } : list)).watch(report, POLL_MS);
  };
  forEachSession(context, signal, listen, onError);
}
