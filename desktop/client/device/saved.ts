// Keeps the installation's devices wherever Auth keeps the user. Callers hold the lock.
import type { Auth } from 'firebase/auth';
import { type Store, keyOf } from '../firebase/auth.ts';
import { storeOf } from '../firebase/instance.ts';
import type { Saved, SavedDevice } from './plan.ts';

/** The stored form has the own device at its top. */
type Entry = Partial<SavedDevice & Omit<Saved, 'own'>> & { version: number };

const entryKey = (auth: Auth) => keyOf(auth, 'desktopAuthDevice');

async function read(auth: Auth, store: Store): Promise<Saved> {
  const entry = (await store._get(entryKey(auth))) as Entry | null;
  if (entry?.version !== 1) return { left: [] };
  const { uid, deviceId, pass, signInUrl, left = [], removed } = entry;
  return { own: uid && deviceId ? { uid, deviceId, pass, signInUrl } : undefined, left, removed };
}

const toEntry = ({ own, left, removed }: Saved): Entry | undefined =>
  own || left.length || removed ? { version: 1, ...own, left: left.length ? left : undefined, removed } : undefined;

export async function updateSaved(auth: Auth, change: (saved: Saved) => Saved): Promise<Saved> {
  const store = storeOf(auth);
  const before = await read(auth, store);
  const saved = change(before);
  const entry = toEntry(saved);
  if (JSON.stringify(entry) !== JSON.stringify(toEntry(before)))
    await (entry ? store._set(entryKey(auth), entry) : store._remove(entryKey(auth)));
  return saved;
}

/** Adds the devices that are not saved yet. Each counts as left until a session claims it. */
export function withDevices(saved: Saved, ...devices: (SavedDevice | undefined)[]): Saved {
  const known = [saved.own, ...saved.left].map((device) => device?.deviceId);
  const added = devices.flatMap((device) => (device && !known.includes(device.deviceId) ? [device] : []));
  return { ...saved, left: [...saved.left, ...added] };
}

/** Brings the devices from another persistence. Auth moves its user, and knows nothing of them. */
export async function moveSaved(auth: Auth, from: Store): Promise<void> {
  const old = await read(auth, from);
  if (!toEntry(old)) return;
  await updateSaved(auth, (saved) => withDevices({ ...saved, own: saved.own ?? old.own }, old.own, ...old.left));
  await from._remove(entryKey(auth));
}
