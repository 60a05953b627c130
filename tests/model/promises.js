// The model, and the four promises about a user as a comparison with it.
import { expect } from 'vitest';
import { pause } from '../../protocol/wait.ts';

/** The database SDK may wait several seconds before it connects again. */
const PATIENCE_MS = 20_000;

/** Repeats a check until it passes. The waits double, as many sequences wait at once and each try costs. */
async function eventually(check) {
  const deadline = Date.now() + PATIENCE_MS;
  for (let ms = 20; Date.now() < deadline; ms = Math.min(2 * ms, 1000)) {
    try {
      return await check();
    } catch {
      await pause(ms);
    }
  }
  return check();
}

export const newModel = (watching) => ({
  isOnline: true,
  isDiskFull: false,
  /** Whether the developer's hook refuses. */
  isRefusing: false,
  /** Whether each process calls `watchDevice`. */
  watching,
  /** Each account that has been used, by name: `{ isLinked }`. */
  accounts: {},
  /**
   * Who is signed in: `{ account, device?, lacksClaim?, isRemoved?, onlyIn?, isAheadOfDisk? }`. `onlyIn` is the process that has it in
   * memory, where the disk was too full to save it.
   */
  session: null,
  /** For each process, the devices that it could not save. */
  unsaved: [[], []],
  /** Those whose process has ended. Nothing is left that could remove their records. */
  forgotten: [],
});

/** What follows by itself once the app is online: it hears of a removal, and gets its claim back. */
function catchUp(model) {
  const { session } = model;
  if (!model.isOnline || !session) return;
  if (!model.isRefusing || !session.device) session.lacksClaim = false;
  if (session.isRemoved) model.session = null;
}

/** What was not saved cannot reach the other process. */
const isCutOff = (session, index) => session?.onlyIn === 1 - index;

/** Promises 2 and 3: each process has the model's user, and the file has none who has left. */
function checkUsers({ session }, real) {
  real.apps.forEach((app, index) => {
    const { sub, desktopAuth } = app.claims ?? {};
    const found = { account: real.nameOf(sub), device: desktopAuth?.deviceId };
    const due = { account: session?.account ?? null, device: session?.lacksClaim ? undefined : session?.device };
    if (isCutOff(session, index)) expect([null, due.account], `the user of process ${index}`).toContain(found.account);
    else expect(found, `the user of process ${index}`).toEqual(due);
  });
  if (!session) expect(real.savedText().includes('refreshToken'), 'whether the file holds a token').toBe(false);
}

/** Promises 1 and 4: each account is there, and the only record is the session's. Offline, old ones may stay. */
function checkAccounts({ accounts, session, isOnline, forgotten }, found) {
  for (const [name, { isLinked }] of Object.entries(accounts)) {
    expect(found[name], `the account ${name}`).toMatchObject({ isLinked });
    const live = session?.account === name && session.device && !session.isRemoved ? [session.device] : [];
    const counts = (id) => live.includes(id) || (isOnline && !forgotten.includes(id));
    expect(found[name].devices.filter(counts), `the devices of ${name}`).toEqual(live);
  }
}

/** Promises 2 and 3 on the way: nobody was signed out, or back in, even for a moment. */
function checkChanges({ session }, real, before) {
  const after = session?.account ?? null;
  const allowed =
    after === (before.session?.account ?? null) && session?.onlyIn === undefined ? [after] : [after, null];
  // A session that was unsaved may reach the other process as soon as the disk has room.
  if (before.session?.onlyIn !== undefined && !before.isDiskFull) allowed.push(before.session.account);
  real.apps.forEach((app, index) => {
    for (const uid of app.changes)
      expect(allowed, `the users that process ${index} may report`).toContain(real.nameOf(uid));
  });
}

/** `onRemoved` is called once in each watching process when the app hears that `removed` is, and at no other time. */
function checkRemovals({ watching }, real, removed) {
  real.apps.forEach((app, index) => {
    const due = removed && watching[index] ? 1 : 0;
    const allowed = isCutOff(removed, index) ? [0, due] : [due];
    expect(allowed, `the calls of onRemoved in process ${index}`).toContain(app.removals);
  });
}

/** Waits until the apps have come to rest as the model says. `before` is the model from before the step. */
export async function checkPromises(model, real, before) {
  const removed = model.isOnline && model.session?.isRemoved ? model.session : undefined;
  catchUp(model);
  // The app tries these again on a timer, which the test does not wait for.
  if (model.isOnline && (!before.isOnline || before.session?.lacksClaim)) await real.settle();
  await eventually(() => checkUsers(model, real));
  // Whatever else an app would do later must not change that.
  if (model.isOnline) await real.settle();
  await eventually(async () => {
    expect(real.apps.filter((app) => app.busy).length, 'the processes that are still at work').toBe(0);
    checkAccounts(model, await real.readAccounts());
    checkUsers(model, real);
    checkRemovals(model, real, removed);
  });
  checkChanges(model, real, before);
  for (const app of real.apps) Object.assign(app, { removals: 0, changes: [] });
}
