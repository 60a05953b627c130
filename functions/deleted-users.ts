// Asks Auth about each account that has devices. A deletion trigger would miss users who are deleted in bulk.
import type { UserRecord } from 'firebase-admin/auth';
import { type DeviceRecords, recordsIn } from '../protocol/device.ts';
import { codeOf } from '../protocol/errors.ts';
import { DEVICES } from '../protocol/paths.ts';
import { atPath, authFor, read } from './admin.ts';

/** The last uid looked at, so that each run goes on where the one before stopped. */
const CURSOR = 'desktopAuth/sweptUpTo';
/** The most that one call of `getUsers` takes. */
const BATCH = 100;
const BATCHES_PER_RUN = 50;

interface Account {
  uid: string;
  tenant?: string;
}

async function usersAmong(uids: string[], tenant?: string): Promise<UserRecord[]> {
  try {
    return (await authFor(tenant).getUsers(uids.map((uid) => ({ uid })))).users;
  } catch (error) {
    if (codeOf(error) === 'auth/tenant-not-found') return [];
    throw error;
  }
}

/** Looks up at most 100 accounts. The function that it gives returns undefined for one that was deleted. */
export async function findUsers(accounts: Account[]): Promise<(account: Account) => UserRecord | undefined> {
  const byTenant = new Map<string | undefined, UserRecord[]>();
  for (const tenant of new Set(accounts.map((account) => account.tenant))) {
    const uids = accounts.filter((account) => account.tenant === tenant).map(({ uid }) => uid);
    byTenant.set(tenant, await usersAmong([...new Set(uids)], tenant));
  }
  return ({ uid, tenant }) => byTenant.get(tenant)?.find((user) => user.uid === uid);
}

async function removeDeleted(accounts: [key: string, DeviceRecords][]): Promise<number> {
  const devices = accounts.flatMap(([key, list]) => {
    const uid = String(list.uid ?? key);
    const own = recordsIn(list).map(([id, { tenant }]) => ({ uid, tenant, path: `${key}/${id}` }));
    return list.uid ? [...own, { uid, tenant: own[0]?.tenant, path: `${key}/uid` }] : own;
  });
  const userOf = await findUsers(devices);
  const removals = Object.fromEntries(devices.filter((device) => !userOf(device)).map(({ path }) => [path, null]));
  const count = Object.keys(removals).length;
  if (count) await atPath(DEVICES, (ref) => ref.update(removals));
  return count;
}

/** Gives the number of devices removed. */
export async function sweepDeletedUsers(hasTime: () => boolean): Promise<number> {
  let cursor = await read<string>(CURSOR);
  let removed = 0;
  try {
    for (let batches = 0; batches < BATCHES_PER_RUN && hasTime(); batches++) {
      const batch = await atPath(DEVICES, (ref) =>
        (cursor ? ref.orderByKey().startAfter(cursor) : ref.orderByKey()).limitToFirst(BATCH).get(),
      );
      const accounts: [string, DeviceRecords][] = [];
      batch.forEach((account) => {
        accounts.push([account.key, account.val()]);
      });
      // Moved first, so that one batch that Auth will not answer for cannot hold up the rest for good.
      cursor = accounts[BATCH - 1]?.[0] ?? null;
      removed += await removeDeleted(accounts);
      if (!cursor) break;
    }
  } finally {
    await atPath(CURSOR, (ref) => ref.set(cursor));
  }
  return removed;
}
