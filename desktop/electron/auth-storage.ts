import { join } from 'node:path';
import * as electron from 'electron';
import { traceFailure } from '../../protocol/trace.ts';
import type { AuthStorage } from '../client/host/storage.ts';
import { type StorageBackend, createAuthStorage } from '../system/auth-storage.ts';
import { fileStorage } from '../system/file-storage.ts';
import { noteKeyring } from './linux-keyring.ts';
import { safeStorageCipher } from './safe-storage.ts';

/** Keeps sign-ins encrypted in a file in `userData`. */
export function encryptedAuthStorage(fileName: string): AuthStorage {
  const path = () => join(electron.app.getPath('userData'), fileName);
  let opened: StorageBackend | undefined;
  // Any sooner, safeStorage has no key, and a saved sign-in would look like none.
  async function openFile() {
    await electron.app.whenReady();
    opened ??= fileStorage(path, safeStorageCipher(electron.safeStorage, process.platform));
    return opened;
  }
  return createAuthStorage({
    usable: async () => (await openFile()).usable(),
    path,
    read: async (key) => (await openFile()).read(key),
    async write(key, value) {
      await (await openFile()).write(key, value);
      if (value) await noteKeyring(electron.app, electron.safeStorage).catch(traceFailure('noting the keyring'));
    },
  });
}
