// Lists removed devices in Firestore, since its rules and Storage's cannot read the Realtime Database.
import { createRequire } from 'node:module';
import type { UserRecord } from 'firebase-admin/auth';
import type { CloudFunction } from 'firebase-functions';
import type { DataSnapshot, DatabaseEvent } from 'firebase-functions/database';
import { type DesktopAuthConfig, parseConfig } from '../protocol/config.ts';
import type { DeviceRecord } from '../protocol/device.ts';
import { DEVICES, REMOVED, isDatabaseKey } from '../protocol/paths.ts';
import { atPath, configuredDatabaseUrl, firestore, read } from './admin.ts';
import { findUsers } from './deleted-users.ts';

/** The document at `desktopAuthRemoved/{deviceId}`. Rules ask only whether it exists; its fields are for the sweep. */
interface Removal {
  version: 1;
  /** Null where a uid that cannot be a key went with its list of devices. The document then stays. */
  uid: string | null;
  tenant?: string;
  /** When the last custom token that the device can have been given expires. */
  lastSignInBy: number;
}

type Deletion = DatabaseEvent<DataSnapshot, Record<string, string>>;

/** The life of a custom token, and of an ID token. */
const HOUR_MS = 3_600_000;
const CURSOR = 'desktopAuth/removalsSweptUpTo';
/** The most that one call of `getUsers` takes. */
const BATCH = 100;
/** Each document is a billed read. */
const BATCHES_PER_RUN = 5;

async function listRemoval({ data, params: { owner, deviceId } }: Deletion): Promise<void> {
  if (!deviceId || deviceId === 'uid') return;
  const { tenant, createdAt, lastSeenAt = 0 }: DeviceRecord = data.val();
  const removal: Removal = {
    version: 1,
    uid: isDatabaseKey(owner) ? owner : await read(`${DEVICES}/${owner}/uid`),
    ...(tenant && { tenant }),
    lastSignInBy: Math.max(createdAt, lastSeenAt) + HOUR_MS,
  };
  await (await firestore()).collection(REMOVED).doc(deviceId).set(removal);
}

/** The trigger that lists each removed device in Firestore. Export it as `desktopAuthRemovals`. */
export function createDesktopAuthRemovals(settings: DesktopAuthConfig = {}): CloudFunction<Deletion> {
  parseConfig(settings);
  // Loaded here, as it brings the database's SDK into the cold start of every function in the codebase.
  const load = createRequire(import.meta.url);
  const { onValueDeleted }: typeof import('firebase-functions/database') = load('firebase-functions/database');
  // A trigger hears only the databases of its own region.
  const region = /\.([\w-]+)\.firebasedatabase\.app/.exec(configuredDatabaseUrl() ?? '')?.[1] ?? 'us-central1';
  return onValueDeleted({ ref: `${DEVICES}/{owner}/{deviceId}` as string, region, retry: true }, listRemoval);
}

/** Whether the device can hold no valid token. A revocation does not stop a custom token that is still unused. */
function isSpent({ lastSignInBy }: Removal, user: UserRecord | undefined): boolean {
  const revokedAt = Date.parse(user?.tokensValidAfterTime ?? '');
  return !user || (revokedAt > lastSignInBy && revokedAt + HOUR_MS < Date.now());
}

/** Drops the documents that are no longer needed, and gives their number. Each run goes on where the last stopped. */
export async function sweepRemovals(hasTime: () => boolean): Promise<number> {
  const byId = (await firestore()).collection(REMOVED).orderBy('__name__').limit(BATCH);
  let cursor = await read<string>(CURSOR);
  let dropped = 0;
  for (let batches = 0; batches < BATCHES_PER_RUN && hasTime(); batches++) {
    const { docs } = await (cursor ? byId.startAfter(cursor) : byId).get();
    const next = docs[BATCH - 1]?.id ?? null;
    await atPath(CURSOR, (ref) => ref.set(next));
    const entries = docs.flatMap((doc) => {
      const { uid, ...removal } = doc.data() as Removal;
      return uid && removal.version === 1 ? [{ ...removal, uid, ref: doc.ref }] : [];
    });
    const userOf = await findUsers(entries);
    const spent = entries.filter((entry) => isSpent(entry, userOf(entry)));
    await Promise.all(spent.map(({ ref }) => ref.delete()));
    dropped += spent.length;
    cursor = next;
    if (!cursor) break;
  }
  return dropped;
}
