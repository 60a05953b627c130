// Applies the plan for the device. Every window and process runs this, one at a time, on what the store holds then.
import type { User } from 'firebase/auth';
import { fromAuthError } from '../../../protocol/auth-errors.ts';
import { createBackend } from '../../../protocol/backend.ts';
import { asDesktopAuthError, codeOf, tellDeveloper } from '../../../protocol/errors.ts';
import { trace, traceFailure } from '../../../protocol/trace.ts';
import { ignore, within } from '../../../protocol/wait.ts';
import { createQueue } from '../../system/queue.ts';
import type { AuthContext } from '../context.ts';
import { isDeleted, keyOf, reloadSavedUser } from '../firebase/auth.ts';
import { storeOf } from '../firebase/instance.ts';
import { claimsOf, cloneUser, replaceTokens, signedInUser } from '../firebase/session.ts';
import { type SavedDevice, plan, sortDevices } from './plan.ts';
import { mayUseDatabase, removeRecord, requestClaim } from './records.ts';
import { updateSaved, withDevices } from './saved.ts';

/** A caller waits this long for a record to go, as its process may end next. */
const BRIEF_MS = 2000;
const LONGEST_RETRY_MS = 300_000;

/** Runs `work` while no other window or process acts on the device. */
export function withLock<T>(context: AuthContext, work: () => Promise<T>): Promise<T> {
  const { auth } = context;
  context.enqueue ??= createQueue();
  return context.enqueue(async () => {
    await auth.authStateReady();
    const store = storeOf(auth);
    if (store.withLock) return store.withLock(work);
    // Firebase's own persistences belong to the browser, and so does their lock.
    return globalThis.window?.navigator.locks?.request(keyOf(auth, 'desktopAuthLock'), work) ?? work();
  });
}

/** Brings Auth, the saved devices and the context into line with the store. The caller holds the lock. */
async function review(context: AuthContext) {
  const { auth, own: last } = context;
  await reloadSavedUser(auth).catch(traceFailure('following the saved sign-in'));
  const user = auth.currentUser;
  const session = user ? { uid: user.uid, claim: claimsOf(user).desktopAuth } : undefined;
  const saved = await updateSaved(auth, (found) => {
    // Whoever has left the last device has a session for it too. If the store was wiped instead, the pass will do.
    if (last?.pass && last.deviceId !== found.own?.deviceId) context.sessions.delete(last.deviceId);
    return sortDevices(session, withDevices(found, last));
  });
  const { signInUrl } = saved.own ?? saved.left.at(-1) ?? {};
  if (signInUrl) context.backend ??= createBackend({ signInUrl });
  if (user && saved.own && mayUseDatabase(user)) context.sessions.set(saved.own.deviceId, cloneUser(auth, user));
  context.own = saved.own;
  if (last && !saved.own && last.deviceId === saved.removed) {
    context.sessions.delete(last.deviceId);
    for (const watcher of context.watchers) queueMicrotask(watcher);
  }
  return { user, session, saved };
}

async function remove(context: AuthContext, device: SavedDevice): Promise<void> {
  const { auth } = context;
  const users = [auth.currentUser, context.sessions.get(device.deviceId)];
  const user = users.find((candidate) => candidate?.uid === device.uid && mayUseDatabase(candidate));
  context.sessions.delete(device.deviceId);
  if (!(await removeRecord(context, device, user ?? undefined))) return;
  const isOther = ({ deviceId }: SavedDevice) => deviceId !== device.deviceId;
  await withLock(context, () => updateSaved(auth, (saved) => ({ ...saved, left: saved.left.filter(isOther) })));
}

/** Rejects where the app blocks it, with `beforeAuthStateChanged`. */
async function signOutRemoved(context: AuthContext, { pass: _useless, ...own }: SavedDevice): Promise<void> {
  trace('signing out, as the device is removed');
  // Without its pass the entry is shorter than before, so that other processes get this news on a full disk too.
  await updateSaved(context.auth, (saved) => ({ ...saved, own, removed: own.deviceId }));
  await context.signOutAtOnce();
}

/** After any refusal but a removal, the user stays signed in, and a later try may be admitted. */
async function claim(context: AuthContext, user: User, own: SavedDevice): Promise<void> {
  const before = cloneUser(context.auth, user);
  try {
    const { session, pass } = await requestClaim(context, before, { pass: own.pass });
    if (pass && !own.pass) await updateSaved(context.auth, (saved) => ({ ...saved, own: { ...own, pass } }));
    // Another account call may have come in between, and revoked what was just made.
    if (session && user.refreshToken === before.refreshToken) await replaceTokens(user, session);
  } catch (error) {
    if (context.auth.currentUser !== user || codeOf(error) === 'desktop-auth/backend-outdated') return;
    if (codeOf(error) === 'desktop-auth/device-removed') return signOutRemoved(context, own);
    tellDeveloper(asDesktopAuthError(error, 'unavailable'));
    throw error;
  }
}

async function applyPlan(context: AuthContext, tryAgain: (error: unknown) => void): Promise<void> {
  const { auth, removals } = context;
  if (isDeleted(auth)) return;
  const { user, session, saved } = await review(context);
  const record = saved.own && [context.goneId, saved.removed].includes(saved.own.deviceId) ? 'gone' : 'unknown';
  let action = plan(session, saved, record);
  if (action === 'remove') {
    // Removals go on outside the lock, so the next action need not wait for them.
    for (const device of saved.left) {
      const { deviceId } = device;
      const removal = removals.get(deviceId) ?? remove(context, device).finally(() => removals.delete(deviceId));
      removals.set(deviceId, removal);
      removal.catch(tryAgain);
    }
    action = plan(session, { ...saved, left: [] }, record);
  }
  if (action === 'sign-out' && saved.own) await signOutRemoved(context, saved.own);
  if (action === 'claim' && user && saved.own) await claim(context, user, saved.own);
}

/** Resolves when all that is due has been tried. What failed is tried again, after waits that double. */
export async function settle(context: AuthContext, retryMs = 1000): Promise<void> {
  function tryAgain(error: unknown): void {
    traceFailure('keeping the device')(error);
    clearTimeout(context.retry);
    context.retry = setTimeout(settle, retryMs, context, Math.min(2 * retryMs, LONGEST_RETRY_MS));
    // It must not keep a Node program running.
    context.retry.unref?.();
  }
  await withLock(context, () => applyPlan(context, tryAgain)).catch(tryAgain);
  await Promise.allSettled(context.removals.values());
}

export const settleBriefly = (context: AuthContext): Promise<void> => within(BRIEF_MS, settle(context), ignore);

/** Has `change` give Auth a new session, and resolves with its user. Whatever device that leaves behind is removed. */
export const changeSession = (context: AuthContext, change: () => Promise<void>): Promise<User> =>
  withLock(context, async () => {
    await review(context);
    await change();
    await review(context);
    // Another window or process may have signed out meanwhile.
    return signedInUser(context.auth);
  })
    .catch((cause) => Promise.reject(fromAuthError(cause, 'sign-in-failed')))
    .finally(() => settleBriefly(context));

/** Takes the server's word that a device's record is gone. */
export function onRecordGone(context: AuthContext, deviceId: string): Promise<void> {
  context.goneId = deviceId;
  return settle(context);
}

export const ownDevice = async (context: AuthContext): Promise<SavedDevice | undefined> =>
  (await withLock(context, () => review(context))).saved.own;
