// Keeps one device for one installation. It gets the claim back when an account call has dropped it, and removes the
// record of a device that the app has left. It starts with any call of ours, or when our persistence finds a user.
import { getApp } from 'firebase/app';
import { type Auth, type User, beforeAuthStateChanged, onIdTokenChanged, signOut } from 'firebase/auth';
import { type DesktopAuthError, asDesktopAuthError, statusOf, tellDeveloper } from '../../../protocol/errors.ts';
import { trace, traceFailure } from '../../../protocol/trace.ts';
import { watchTokenRefreshCsp } from '../database/csp.ts';
import { backendOf, backends } from '../database/locate.ts';
import type { Backend } from '../host/types.ts';
import { type SavedDevice, deviceIdOf, forgetDevice, readDevice, saveDevice } from './saved.ts';
import {
  claimsOf,
  cloneUser,
  exchangeCustomToken,
  followSavedUser,
  replaceTokens,
  tokensOf,
} from '../firebase/session.ts';

const REDEEM_MS = 30_000;
/** Signing out must not wait long for a network that is not there. */
const SIGN_OUT_MS = 2000;
/** With waits that double from a second. After that, the next token starts anew. */
const RETRIES = 9;

interface DeviceTracker {
  /** Runs `work` while the tracker does nothing else. Settles once the tracker has dealt with the result. */
  runExclusive<T>(work: () => Promise<T>): Promise<T>;
  /** Signs out, unless the app is leaving this device itself. */
  onDeviceRemoved(deviceId: string | undefined): Promise<void>;
  /** Called after the tracker has signed the app out. */
  watchers: Set<() => void>;
}

const trackers = new WeakMap<Auth, DeviceTracker>();

export function deviceTrackerOf(auth: Auth, backend?: Backend): DeviceTracker {
  if (backend) backends.set(auth, backend);
  const tracker = trackers.get(auth) ?? createDeviceTracker(auth);
  trackers.set(auth, tracker);
  return tracker;
}

export function trackDeviceOfApp(name: string, backend?: Backend): void {
  // Not getAuth, which would bring the SDK's pop-up code into the app.
  const { container } = getApp(name) as unknown as {
    container: { getProvider(name: 'auth'): { getImmediate(): Auth } };
  };
  const auth = container.getProvider('auth').getImmediate();
  deviceTrackerOf(auth, backends.get(auth) ?? backend);
}

/** Gives the session its claim, for the device of `pass` or for a new one. Gives the device's pass. */
export async function requestClaim(auth: Auth, user: User, proof: { pass?: string; id?: string }) {
  trace('asking for the device’s claim');
  const session = user.refreshToken;
  const backend = await backendOf(auth);
  const { customToken, pass } = (await backend?.claimDevice(await user.getIdToken(), proof)) ?? {};
  if (!customToken) return pass;
  const claimed = await exchangeCustomToken(auth, customToken, AbortSignal.timeout(REDEEM_MS));
  // Another account call may have come in between, and revoked what was just made.
  if (user.refreshToken === session) await replaceTokens(user, tokensOf(claimed));
  return pass;
}

/** Whether asking again would get the same answer. */
export const isRefusal = (error: DesktopAuthError): boolean =>
  error.code === 'desktop-auth/device-removed' || statusOf(error) === 403;

const removeRecords: typeof import('./records.ts').removeRecords = async (...args) =>
  (await import('./records.ts')).removeRecords(...args);

function createDeviceTracker(auth: Auth): DeviceTracker {
  const watchers = new Set<() => void>();
  /** Users whose sign-out has begun. */
  const signingOut = new WeakSet<User>();
  /** The last session that had the claim. The rules let that one remove its record. */
  let lastClaimed: { user: User; deviceId: string } | undefined;
  /** A copy, to put back where a change of user is blocked or the app moves to another persistence. */
  let saved: SavedDevice | undefined;
  let queue: Promise<unknown> = Promise.resolve();
  let retry: ReturnType<typeof setTimeout> | undefined;
  let isAuthReady = false;

  function enqueue<T>(work: () => Promise<T>): Promise<T> {
    const result = queue.then(work);
    queue = Promise.allSettled([result]);
    return result;
  }

  /** Rejects where the app blocks it, with `beforeAuthStateChanged`. */
  async function endSession(): Promise<void> {
    trace('signing out, as the device is removed or refused');
    await signOut(auth).catch((cause) => Promise.reject(asDesktopAuthError(cause, 'refused')));
    for (const watcher of watchers) watcher();
  }

  async function check(tries: number): Promise<void> {
    clearTimeout(retry);
    if (auth.currentUser) await catchUp(auth.currentUser);
    const user = auth.currentUser;
    const before = lastClaimed;
    const deviceId = user ? await deviceIdOf(auth, user) : undefined;
    if (!user || !deviceId) lastClaimed = undefined;
    else if (claimsOf(user).desktopAuth || !before) lastClaimed = { user: cloneUser(auth, user), deviceId };
    if (user && before && before.deviceId !== deviceId) await removeRecords(auth, before.user, before.deviceId);
    if (!user || !deviceId || signingOut.has(user)) return;

    const claim = claimsOf(user).desktopAuth;
    const stored = await readDevice(auth, user);
    saved = [stored, saved].find((device) => device?.deviceId === deviceId);
    // With `hasPass` and nothing saved, another window is about to save it.
    if (!claim?.hasPass) saved ??= { version: 1, uid: user.uid, deviceId };
    if (saved && saved !== stored) await saveDevice(auth, saved);
    const pass = saved?.pass;
    if (claim) {
      // Not awaited: nothing needs the pass yet, and the backend may not answer.
      if (!pass && !claim.hasPass) fetchPass(user, deviceId).catch(traceFailure('getting the device’s pass'));
    } else if (pass) {
      await requestClaim(auth, user, { pass }).catch((cause) =>
        onFailure(user, asDesktopAuthError(cause, 'unavailable'), tries),
      );
    }
  }

  async function fetchPass(user: User, deviceId: string): Promise<void> {
    const pass = await requestClaim(auth, user, {});
    const stored = await readDevice(auth, user);
    if (!pass || stored?.deviceId !== deviceId) return;
    await saveDevice(auth, { ...stored, pass });
    // An account call may have dropped the claim while the pass was on its way.
    if (!claimsOf(user).desktopAuth) await checkSoon();
  }

  async function onFailure(user: User, error: DesktopAuthError, tries: number): Promise<void> {
    traceFailure('getting the claim back')(error);
    tellDeveloper(error);
    if (auth.currentUser !== user) return;
    if (isRefusal(error)) await endSession().catch(traceFailure('signing out'));
    if (!auth.currentUser || tries === RETRIES) return;
    retry = setTimeout(checkSoon, 1000 * 2 ** tries, tries + 1);
    // It must not keep a Node program running.
    retry.unref?.();
  }

  const checkSoon = (tries = 0) => enqueue(() => check(tries)).catch(traceFailure('checking the device'));

  /** What is saved is ahead of the token where another window or process has signed this user in anew. */
  async function catchUp(user: User): Promise<void> {
    const stored = await readDevice(auth, user);
    if (stored && stored.deviceId !== (await deviceIdOf(auth, user)))
      await followSavedUser(auth).catch(traceFailure('following the saved sign-in'));
  }

  /** Signing out waits for the record to go, as the process may end next. A replaced one goes once it is replaced. */
  async function beforeChange(next: User | null): Promise<void> {
    const user = auth.currentUser;
    // Auth is taking the result of its own redirect. It waits for this, and our storage would wait for Auth.
    if (!user && !isAuthReady) return;
    if (!user || signingOut.has(user)) return forgetDevice(auth);
    // deleteUser drops the refresh token, then signs out with an ID token that still works.
    const all = !user.refreshToken;
    if (!next) {
      signingOut.add(user);
      await catchUp(user);
    }
    const deviceId = await deviceIdOf(auth, user);
    saved = (await readDevice(auth, user)) ?? saved;
    await forgetDevice(auth);
    if (!next && (deviceId || all))
      await removeRecords(auth, claimsOf(user).desktopAuth ? user : (lastClaimed?.user ?? user), deviceId, {
        all,
        ms: SIGN_OUT_MS,
      });
  }

  /** Auth also runs a callback that is added during a change. So the app's own may refuse before a record goes. */
  let removeLast: (() => void) | undefined;
  function goLast(): void {
    removeLast?.();
    removeLast = beforeAuthStateChanged(auth, beforeChange, onChangeBlocked);
  }

  function onChangeBlocked(): void {
    if (auth.currentUser) signingOut.delete(auth.currentUser);
    void checkSoon();
  }

  watchTokenRefreshCsp(auth);
  beforeAuthStateChanged(auth, goLast);
  onIdTokenChanged(auth, () => {
    isAuthReady = true;
    void checkSoon();
  });
  void checkSoon();

  return {
    watchers,
    runExclusive: (work) => enqueue(work).finally(checkSoon),
    onDeviceRemoved: (deviceId) =>
      enqueue(async () => {
        const user = auth.currentUser;
        if (!user) return;
        await catchUp(user);
        const current = (await readDevice(auth, user)) ?? claimsOf(user).desktopAuth;
        if (signingOut.has(user) || current?.deviceId !== deviceId) return;
        signingOut.add(user);
        await endSession().finally(() => signingOut.delete(user));
      }),
  };
}
