import { join } from 'node:path';
import * as electron from 'electron';
import { traceFailure } from '../../protocol/trace.ts';
import { type CachedAuthStorage, type StorageBackend, createAuthStorage } from '../system/auth-storage.ts';
import { fileStorage } from '../system/file-storage.ts';
import { noteKeyring } from './linux-keyring.ts';
import { safeStorageCipher } from './safe-storage.ts';

/** Keeps sign-ins encrypted in a file in `userData`. */
export function encryptedAuthStorage(fileName: string): CachedAuthStorage {
  let opened: StorageBackend | undefined;
  // Any sooner, safeStorage has no key, and a saved sign-in would look like none.
  async function openFile() {
    const { app } = electron;
    await app.whenReady();
    const path = () => join(app.getPath('userData'), fileName);
    opened ??= fileStorage(path, safeStorageCipher(electron.safeStorage, process.platform));
    return opened;
  }
  return createAuthStorage({
    usable: async () => (await openFile()).usable(),
    exclusively: async (work) => (await openFile()).exclusively(work),
    read: async (key) => (await openFile()).read(key),
    async write(key, value) {
      await (await openFile()).write(key, value);
      if (value) await noteKeyring(electron.app, electron.safeStorage).catch(traceFailure('noting the keyring'));
    },
  });
}
