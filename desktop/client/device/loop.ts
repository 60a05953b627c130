// Applies the plan for the device. Every window and process runs this, one at a time, on what the store holds then.
import type { User } from 'firebase/auth';
import { createBackend } from '../../../protocol/backend.ts';
import { asDesktopAuthError, codeOf, tellDeveloper } from '../../../protocol/errors.ts';
import { trace, traceFailure } from '../../../protocol/trace.ts';
import { ignore, within } from '../../../protocol/wait.ts';
import type { AuthContext } from '../context.ts';
import { isDeleted, keyOf, reloadSavedUser } from '../firebase/auth.ts';
import { storeOf } from '../firebase/instance.ts';
import { claimsOf, cloneUser, replaceTokens } from '../firebase/session.ts';
import { type SavedDevice, plan, sortDevices } from './plan.ts';
import { mayUseDatabase, removeRecord, requestClaim } from './records.ts';
import { updateSaved, withDevices } from './saved.ts';

/** A caller waits this long for a record to go, as its process may end next. */
const BRIEF_MS = 2000;
const LONGEST_RETRY_MS = 300_000;

export interface Keeper {
  context: AuthContext;
  queue: Promise<unknown>;
  /** The device of the session, at the last look. */
  own?: SavedDevice;
  /** The device that the server has last said is gone. */
  goneId?: string;
  /** By device, a session that can remove its record. It is kept in memory, and for one try. */
  sessions: Map<string, User>;
  /** By device, the removal that is under way. */
  removals: Map<string, Promise<void>>;
  retry?: ReturnType<typeof setTimeout>;
  /** Called when this Auth has been signed out because its device was removed. */
  watchers: Set<() => void>;
  /** Auth's own, which does not wait for the lock. */
  signOut(): Promise<void>;
}

/** Runs `work` while no other window or process acts on the device. */
export function withLock<T>(keeper: Keeper, work: () => Promise<T>): Promise<T> {
  const { auth } = keeper.context;
  const result = keeper.queue.then(async () => {
    await auth.authStateReady();
    const store = storeOf(auth);
    if (store.withLock) return store.withLock(work);
    // Firebase's own persistences belong to the browser, and so does their lock.
    return globalThis.window?.navigator.locks?.request(keyOf(auth, 'desktopAuthLock'), work) ?? work();
  });
  keeper.queue = result.catch(ignore);
  return result;
}

/** Brings Auth, the saved devices and the keeper into line with the store. The caller holds the lock. */
export async function review(keeper: Keeper) {
  const { context, own: last } = keeper;
  const { auth } = context;
  await reloadSavedUser(auth).catch(traceFailure('following the saved sign-in'));
  const user = auth.currentUser;
  const session = user ? { uid: user.uid, claim: claimsOf(user).desktopAuth } : undefined;
  const saved = await updateSaved(auth, (found) => {
    // Whoever has left the last device has a session for it too. If the store was wiped instead, the pass will do.
    if (last?.pass && last.deviceId !== found.own?.deviceId) keeper.sessions.delete(last.deviceId);
    return sortDevices(session, withDevices(found, last));
  });
  const { signInUrl } = saved.own ?? saved.left.at(-1) ?? {};
  if (signInUrl) context.backend ??= createBackend({ signInUrl });
  if (user && saved.own && mayUseDatabase(user)) keeper.sessions.set(saved.own.deviceId, cloneUser(auth, user));
  keeper.own = saved.own;
  if (last && !saved.own && last.deviceId === saved.removed) {
    keeper.sessions.delete(last.deviceId);
    for (const watcher of keeper.watchers) queueMicrotask(watcher);
  }
  return { user, session, saved };
}

async function remove(keeper: Keeper, device: SavedDevice): Promise<void> {
  const { auth } = keeper.context;
  const users = [auth.currentUser, keeper.sessions.get(device.deviceId)];
  const user = users.find((candidate) => candidate?.uid === device.uid && mayUseDatabase(candidate));
  keeper.sessions.delete(device.deviceId);
  if (!(await removeRecord(keeper.context, device, user ?? undefined))) return;
  const isOther = ({ deviceId }: SavedDevice) => deviceId !== device.deviceId;
  await withLock(keeper, () => updateSaved(auth, (saved) => ({ ...saved, left: saved.left.filter(isOther) })));
}

/** Rejects where the app blocks it, with `beforeAuthStateChanged`. */
async function signOutRemoved(keeper: Keeper, { pass: _useless, ...own }: SavedDevice): Promise<void> {
  trace('signing out, as the device is removed');
  // Without its pass the entry is shorter than before, so that other processes get this news on a full disk too.
  await updateSaved(keeper.context.auth, (saved) => ({ ...saved, own, removed: own.deviceId }));
  await keeper.signOut();
}

/** After any refusal but a removal, the user stays signed in, and a later try may be admitted. */
async function claim(keeper: Keeper, user: User, own: SavedDevice): Promise<void> {
  const { context } = keeper;
  const before = cloneUser(context.auth, user);
  try {
    const { session, pass } = await requestClaim(context, before, { pass: own.pass });
    if (pass && !own.pass) await updateSaved(context.auth, (saved) => ({ ...saved, own: { ...own, pass } }));
    // Another account call may have come in between, and revoked what was just made.
    if (session && user.refreshToken === before.refreshToken) await replaceTokens(user, session);
  } catch (error) {
    if (context.auth.currentUser !== user || codeOf(error) === 'desktop-auth/backend-outdated') return;
    if (codeOf(error) === 'desktop-auth/device-removed') return signOutRemoved(keeper, own);
    tellDeveloper(asDesktopAuthError(error, 'unavailable'));
    throw error;
  }
}

/** Adds the removals that it starts to `removals`. They go on outside the lock, as nothing else waits for them. */
async function applyPlan(keeper: Keeper, removals: Promise<void>[]): Promise<void> {
  if (isDeleted(keeper.context.auth)) return;
  const { user, session, saved } = await review(keeper);
  const record = saved.own && [keeper.goneId, saved.removed].includes(saved.own.deviceId) ? 'gone' : 'unknown';
  let action = plan(session, saved, record);
  if (action === 'remove') {
    for (const device of saved.left) {
      const { deviceId } = device;
      const removal = keeper.removals.get(deviceId) ?? remove(keeper, device);
      keeper.removals.set(deviceId, removal);
      removal.finally(() => keeper.removals.delete(deviceId)).catch(traceFailure('removing a device’s record'));
      removals.push(removal);
    }
    action = plan(session, { ...saved, left: [] }, record);
  }
  if (action === 'sign-out' && saved.own) await signOutRemoved(keeper, saved.own);
  if (action === 'claim' && user && saved.own) await claim(keeper, user, saved.own);
}

/** Resolves when all that is due has been tried. What failed is tried again, after waits that double. */
export async function settle(keeper: Keeper, retryMs = 1000): Promise<void> {
  const removals: Promise<void>[] = [];
  const applied = withLock(keeper, () => applyPlan(keeper, removals));
  await applied.catch(traceFailure('keeping the device'));
  const outcomes = await Promise.allSettled([applied, ...removals]);
  if (outcomes.every(({ status }) => status === 'fulfilled')) return;
  clearTimeout(keeper.retry);
  keeper.retry = setTimeout(settle, retryMs, keeper, Math.min(2 * retryMs, LONGEST_RETRY_MS));
  // It must not keep a Node program running.
  keeper.retry.unref?.();
}

export const settleBriefly = (keeper: Keeper): Promise<void> => within(BRIEF_MS, settle(keeper), ignore);

/** Takes the server's word that a device's record is gone. */
export function onRecordGone(keeper: Keeper, deviceId: string): Promise<void> {
  keeper.goneId = deviceId;
  return settle(keeper);
}

export const ownDevice = async (keeper: Keeper): Promise<SavedDevice | undefined> =>
  (await withLock(keeper, () => review(keeper))).saved.own;
