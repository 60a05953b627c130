// What the app remembers of its device apart from the token. It is kept wherever Auth keeps the user.
import type { Auth, User } from 'firebase/auth';
import { traceFailure } from '../../../protocol/trace.ts';
import { claimsOf, modularAuth } from '../firebase/session.ts';

export interface SavedDevice {
  version: 1;
  uid: string;
  deviceId: string;
  /** Absent until the backend has given one. */
  pass?: string;
  /** For a Node program, which names it only when it signs in. */
  signInUrl?: string;
}

interface Storage {
  _get(key: string): Promise<SavedDevice | null>;
  _set(key: string, value: SavedDevice): Promise<void>;
  _remove(key: string): Promise<void>;
}

const keyOf = ({ config, name }: Auth, kind: string) => `firebase:${kind}:${config.apiKey}:${name}`;

/** The other persistences that the app gave to `initializeAuth`. */
function otherPersistences(auth: Auth, storage: Storage): Storage[] {
  const { container } = auth.app as unknown as {
    container: { getProvider(name: 'auth'): { getOptions(): { persistence?: new () => Storage } } };
  };
  const listed = [container.getProvider('auth').getOptions().persistence ?? []].flat();
  return listed.filter((kind) => !(storage instanceof kind)).map((kind) => new kind());
}

/** Auth moves its user from one persistence to another, and knows nothing of the device. */
async function migrateDevice(auth: Auth, storage: Storage, last?: Storage): Promise<void> {
  const key = keyOf(auth, 'desktopAuthDevice');
  for (const old of last ? [last] : otherPersistences(auth, storage)) {
    const device = await old._get(key);
    const user = auth.currentUser;
    if (!device) continue;
    if (device.uid === user?.uid) {
      const isClaimed = device.deviceId === claimsOf(user).desktopAuth?.deviceId;
      if (isClaimed || (await storage._get(key))?.uid !== user.uid) await storage._set(key, device);
    }
    await old._remove(key);
  }
}

const storages = new WeakMap<Auth, { storage: Storage; moved: Promise<void> }>();

async function storageOf(auth: Auth): Promise<[Storage, key: string]> {
  const own = modularAuth(auth) as Auth & { persistenceManager: { persistence: Storage } };
  await own.authStateReady();
  const storage = own.persistenceManager.persistence;
  const last = storages.get(own)?.storage;
  if (last !== storage)
    storages.set(own, {
      storage,
      moved: migrateDevice(own, storage, last).catch(traceFailure('moving the saved device')),
    });
  await storages.get(own)?.moved;
  return [storage, keyOf(own, 'desktopAuthDevice')];
}

/** The device of this user, if one is saved. */
export async function readDevice(auth: Auth, user: User | null): Promise<SavedDevice | undefined> {
  const [storage, key] = await storageOf(auth);
  const saved = await storage._get(key).catch(traceFailure('reading the saved device'));
  return saved?.version === 1 && saved.uid === user?.uid ? saved : undefined;
}

export async function saveDevice(auth: Auth, device: Omit<SavedDevice, 'version'>): Promise<void> {
  const [storage, key] = await storageOf(auth);
  // Another process may have signed out, or in to another account.
  const user = await storage._get(keyOf(modularAuth(auth), 'authUser')).catch(traceFailure('reading the saved user'));
  if (user?.uid !== device.uid) return;
  await storage._set(key, { version: 1, ...device }).catch(traceFailure('saving the device'));
}

export async function forgetDevice(auth: Auth): Promise<void> {
  const [storage, key] = await storageOf(auth);
  const saved = await storage._get(key).catch(traceFailure('reading the saved device'));
  // That of another account belongs to another process's sign-in.
  if (saved && saved.uid === (auth.currentUser ?? saved).uid)
    await storage._remove(key).catch(traceFailure('forgetting the device'));
}

/** By the token's claim, or by what is saved while the token has lost it. */
export const deviceIdOf = async (auth: Auth, user: User): Promise<string | undefined> =>
  claimsOf(user).desktopAuth?.deviceId ?? (await readDevice(auth, user))?.deviceId;
