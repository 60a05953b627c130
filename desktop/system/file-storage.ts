import { mkdir, open, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf } from '../../protocol/errors.ts';
import type { StorageBackend } from './auth-storage.ts';

/** Both calls reject when the key is not to be had. */
export interface Cipher {
  encrypt(text: string): Promise<string>;
  decrypt(text: string): Promise<string>;
}

const VERSION = 1;

/** Each entry is encrypted by itself, so one that no longer opens is carried along untouched. */
interface SavedSignIns {
  version: number;
  entries: Record<string, string>;
}

async function load(path: string): Promise<SavedSignIns | 'damaged'> {
  let saved: Partial<SavedSignIns> | null;
  try {
    saved = JSON.parse(await readFile(path, 'utf8'));
  } catch (error) {
    if (error instanceof SyntaxError) return 'damaged';
    if (codeOf(error) === 'ENOENT') return { version: VERSION, entries: {} };
    throw error;
  }
  if (Number(saved?.version) > VERSION) throw new Error('A newer release saved this file, so it is left alone.');
  return saved?.version === VERSION && saved.entries instanceof Object ? (saved as SavedSignIns) : 'damaged';
}

/** A kill at any moment leaves the old file or the new one. */
async function replace(path: string, text: string): Promise<void> {
  const draft = `${path}.${process.pid}.tmp`;
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  try {
    const file = await open(draft, 'w', 0o600);
    await file
      .writeFile(text)
      .then(() => file.sync())
      .finally(() => file.close());
    await rename(draft, path);
  } finally {
    await rm(draft, { force: true });
  }
}

export function fileStorage(path: () => string, cipher: Cipher): StorageBackend {
  return {
    async usable() {
      const [probe] = await Promise.all([cipher.encrypt('probe'), load(path())]);
      // Auth deletes a sign-in from its old place on the strength of this answer.
      await mkdir(dirname(path()), { recursive: true, mode: 0o700 });
      const draft = `${path()}.${process.pid}.probe`;
      await writeFile(draft, probe).finally(() => rm(draft, { force: true }));
      return true;
    },
    path,
    async read(key) {
      const saved = await load(path());
      if (saved === 'damaged') throw new Error('The file is damaged.');
      const entry = saved.entries[key];
      return entry && cipher.decrypt(entry);
    },
    async write(key, value) {
      const entry = value && (await cipher.encrypt(value));
      const saved = await load(path());
      if (!entry && (saved === 'damaged' || !(key in saved.entries))) return;
      if (saved === 'damaged') await rename(path(), `${path()}.damaged`);
      const entries = { ...(saved === 'damaged' ? {} : saved.entries), [key]: entry };
      await replace(path(), JSON.stringify({ version: VERSION, entries }));
    },
  };
}
