// Keeps one device for one installation, by running the loop whenever the session changes. It starts with any call of
// ours, or when our persistence finds a user or a device.
import { type Auth, type User, onIdTokenChanged } from 'firebase/auth';
import type { Backend } from '../../../protocol/backend.ts';
import { invalidArgument } from '../../../protocol/errors.ts';
import { traceFailure } from '../../../protocol/trace.ts';
import { type AuthContext, contextOf, hasContext } from '../context.ts';
import { watchTokenRefreshCsp } from '../database/csp.ts';
import { authOf, listsOurStore, otherStoresOf } from '../firebase/apps.ts';
import { aroundSignIn } from '../firebase/auth.ts';
import { storeOf } from '../firebase/instance.ts';
import { beforeCopy, deviceIdOf, ignoreLateRefreshes } from '../firebase/session.ts';
import { purgeIndexedDb } from '../host/purge.ts';
import { settle, settleBriefly, withLock } from './loop.ts';
import { removeOtherRecords } from './records.ts';
import { moveSaved, updateSaved, withDevices } from './saved.ts';

/** Notes a session's device, and gives its id. The session may end before the loop has had the lock. */
function noteDevice(context: AuthContext, user: User): string | undefined {
  const deviceId = deviceIdOf(user);
  if (deviceId) context.own ??= { uid: user.uid, deviceId };
  return deviceId;
}

/** Two Auths that kept one device would each remove it when their user changed. Any other Auth may have a copy. */
function refuseToMove(auth: Auth, user: User): void {
  beforeCopy(user, (target) => {
    if (target.name === auth.name || !deviceIdOf(user) || !(hasContext(target) || listsOurStore(target))) return;
    throw invalidArgument(
      'updateCurrentUser cannot move a desktop’s user to another Firebase app, as its device belongs to this one. Sign in on each app, and switch between their Auths.',
    );
  });
}

/** Auth's events come too late for these calls, or not at all. */
function wrapCalls(context: AuthContext): void {
  const { auth, sessions } = context;

  context.signOutAtOnce = auth.signOut.bind(auth);
  auth.signOut = async () => {
    const user = auth.currentUser;
    const deviceId = user && noteDevice(context, user);
    if (deviceId) sessions.set(deviceId, user);
    // deleteUser drops the refresh token, and then signs out.
    if (user && !user.refreshToken) {
      const session = sessions.get(context.own?.deviceId ?? '') ?? user;
      await removeOtherRecords(context, session).catch(traceFailure('removing a deleted user’s devices'));
    }
    await context.signOutAtOnce();
    await settleBriefly(context);
  };

  // To the loop, a new sign-in of the same user would look like an account call that has dropped the claim.
  aroundSignIn(auth, (user, proceed) => {
    if (user.uid !== context.own?.uid || deviceIdOf(user)) return proceed();
    return withLock(context, async () => {
      await proceed();
      await updateSaved(auth, ({ own, ...saved }) => withDevices(saved, own));
    });
  });

  const setPersistence = auth.setPersistence.bind(auth);
  auth.setPersistence = (persistence) =>
    withLock(context, async () => {
      const from = storeOf(auth);
      await setPersistence(persistence);
      if (from !== storeOf(auth)) await moveSaved(auth, from);
    });
}

export function keepDevice(auth: Auth, backend?: Backend): AuthContext {
  const context = contextOf(auth, backend);
  if (context.isKeepingDevice) return context;
  context.isKeepingDevice = true;
  wrapCalls(context);
  watchTokenRefreshCsp(auth);
  void withLock(context, async () => {
    for (const from of otherStoresOf(auth)) await moveSaved(auth, from).catch(traceFailure('moving the saved device'));
    if (storeOf(auth).hasTakenOver) purgeIndexedDb().catch(traceFailure('purging the old sign-in'));
  });
  onIdTokenChanged(auth, (user) => {
    if (user) {
      ignoreLateRefreshes(user);
      refuseToMove(auth, user);
      noteDevice(context, user);
    }
    void settle(context);
  });
  globalThis.addEventListener?.('online', () => settle(context));
  return context;
}

export const keepDeviceOfApp = (name: string, backend?: Backend): AuthContext => keepDevice(authOf(name), backend);
