import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { deflateSync, inflateSync } from 'node:zlib';
import { traceFailure } from '../../protocol/trace.ts';
import type { StorageBackend } from '../system/auth-storage.ts';
import { configFolder } from '../system/config-folder.ts';
import { createLock } from '../system/lock.ts';

const SERVICE = 'firebase-desktop-auth';
const VERSION = 1;
/** A locked keychain may be waiting for a password on a screen that nobody sees. */
const KEYCHAIN_MS = 30_000;
/** The most that Windows holds in one entry. */
const ENTRY_BYTES = 2560;

/** Other keychains want text. Windows takes bytes, and has no room to spare. */
const ENCODING = process.platform === 'win32' ? 'latin1' : 'base64';

/** A value, or where its parts are. Saves take the two sets in turn, so that a kill leaves the old value whole. */
interface Saved {
  version: number;
  value?: string;
  parts?: { set: string; count: number };
}
const SETS = ['a', 'b'] as const;
const partKey = (key: string, set: string, index: number) => `${key}#${set}${index}`;

async function entryFor(key: string) {
  const { AsyncEntry } = await import('@napi-rs/keyring');
  // The binding's other store on Linux is the kernel's, which forgets at the next reboot.
  return new AsyncEntry(SERVICE, key, { linux: { store: 'secret-service' } });
}

const deadline = () => AbortSignal.timeout(KEYCHAIN_MS);
const getSecret = async (key: string) => Buffer.from((await (await entryFor(key)).getSecret(deadline())) ?? []);
const setSecret = async (key: string, bytes: Buffer) => (await entryFor(key)).setSecret(bytes, deadline());
const deleteSecret = async (key: string) => (await entryFor(key)).deleteCredential(deadline());

const pack = (saved: Saved) => Buffer.from(deflateSync(JSON.stringify(saved)).toString(ENCODING), 'latin1');
const unpack = (bytes: Buffer): Saved =>
  JSON.parse(inflateSync(Buffer.from(bytes.toString('latin1'), ENCODING)).toString());

async function load(key: string): Promise<Saved | undefined> {
  const bytes = await getSecret(key);
  return bytes.length ? unpack(bytes) : undefined;
}

function refuseNewer(saved: Saved | undefined): void {
  if (saved && saved.version > VERSION) throw new Error('A newer release saved this entry, so it is left alone.');
}

async function read(key: string, again = true): Promise<string | undefined> {
  const saved = await load(key);
  refuseNewer(saved);
  if (!saved?.parts) return saved?.value;
  const parts = [];
  for (let index = 0; index < saved.parts.count; index++)
    parts.push(await getSecret(partKey(key, saved.parts.set, index)));
  try {
    return unpack(Buffer.concat(parts)).value;
  } catch (error) {
    // Another process may have saved meanwhile, and deleted these parts.
    if (again) return read(key, false);
    throw error;
  }
}

/** Gives whether the value had to go into parts. */
async function save(key: string, value: string, set: string): Promise<boolean> {
  const bytes = pack({ version: VERSION, value });
  try {
    await setSecret(key, bytes);
    return false;
  } catch (error) {
    if (bytes.length <= ENTRY_BYTES) throw error;
  }
  const count = Math.ceil(bytes.length / ENTRY_BYTES);
  for (let index = 0; index < count; index++)
    await setSecret(partKey(key, set, index), bytes.subarray(index * ENTRY_BYTES, (index + 1) * ENTRY_BYTES));
  await setSecret(key, pack({ version: VERSION, parts: { set, count } }));
  return true;
}

/** By what is there, as a save that was cut short leaves parts that no entry counts. */
async function deleteParts(key: string, set: string): Promise<void> {
  let count = 0;
  while ((await getSecret(partKey(key, set, count))).length) count++;
  for (let index = count - 1; index >= 0; index--) await deleteSecret(partKey(key, set, index));
}

async function deleteEntry(key: string): Promise<void> {
  await deleteSecret(key);
  for (const set of SETS) await deleteParts(key, set);
}

const path = () => join(configFolder(), 'keychain');
/** An empty file that is written with each change of the key, for other processes to watch. */
const markerOf = (key: string) => `${path()}-${createHash('sha256').update(key).digest('hex').slice(0, 32)}`;
/** An empty file that says that the key is removed, while the keychain that holds it is out of reach. */
const removalOf = (key: string) => `${markerOf(key)}.removed`;
const withRemovalLock = createLock(() => `${path()}.removal-lock`);

async function touch(file: string): Promise<void> {
  await mkdir(configFolder(), { recursive: true, mode: 0o700 });
  await writeFile(file, '', { mode: 0o600 });
}

const finishRemoval = (key: string) =>
  withRemovalLock(async () => {
    if (!existsSync(removalOf(key))) return;
    await deleteEntry(key);
    await rm(removalOf(key));
  });

/** Whether the last read of an entry worked, which spares a probe. */
let wasReached = false;

/** The system's keychain. Values are compressed, and split where it refuses their size. */
export const keychainStorage: StorageBackend = {
  usable: async () => wasReached || load('probe').then(() => true),
  path,
  fileOf: markerOf,
  async read(key) {
    wasReached = false;
    if (existsSync(removalOf(key))) {
      await finishRemoval(key).catch(traceFailure('removing the entry'));
      return undefined;
    }
    const value = await read(key);
    wasReached = true;
    return value;
  },
  async write(key, value) {
    const saved = await load(key).catch(traceFailure('reading the entry to replace'));
    refuseNewer(saved);
    if (value === undefined) {
      await deleteEntry(key).catch(() => touch(removalOf(key)));
    } else {
      await finishRemoval(key);
      const free = saved?.parts?.set === SETS[0] ? SETS[1] : SETS[0];
      const inParts = await save(key, value, free);
      for (const set of SETS) if (!inParts || set !== free) await deleteParts(key, set);
    }
    await touch(markerOf(key)).catch(traceFailure('telling other processes'));
  },
};
