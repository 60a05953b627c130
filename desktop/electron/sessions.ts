// Each Electron session has a store of its own, as it has an IndexedDB of its own.
import { join } from 'node:path';
import * as electron from 'electron';
import { traceFailure } from '../../protocol/trace.ts';
import type { OwnedStorage } from '../system/auth-storage.ts';
import { claimShared } from '../system/file-storage.ts';
import { keysOfApp } from '../system/saved-user.ts';
import { after, encryptedAuthStorage, memoryAuthStorage, userData } from './auth-storage.ts';

const FILE = 'firebase-desktop-auth.json';

function openStorage(session: electron.Session): OwnedStorage {
  const { storagePath } = session;
  if (!storagePath) return memoryAuthStorage();
  const folder = () => (session === electron.session.defaultSession ? userData() : storagePath);
  const claims = new Map<string, Promise<void>>();
  function claim(key: string): Promise<void> {
    const keys = keysOfApp(key);
    const claimed =
      claims.get(keys[0]) ??
      claimShared(join(userData(), FILE), join(folder(), FILE), keys).catch(traceFailure('claiming the saved sign-in'));
    claims.set(keys[0], claimed);
    return claimed;
  }
  return after(claim, encryptedAuthStorage(FILE, folder));
}

/**
 * Has each call that clears the IndexedDB of the app's pages remove the users too, before it resolves. Electron has no
 * event for it, and a marker cookie would also go when an app clears only its cookies.
 */
function signOutOnClear(session: electron.Session, storage: OwnedStorage, isOwnPage: (url: string) => boolean): void {
  const isOwn = (origin: string) => origin.startsWith('file:') || isOwnPage(origin);
  const { clearStorageData, clearData } = session;
  session.clearStorageData = async (...args) => {
    await clearStorageData.apply(session, args);
    const { storages, origin } = args[0] ?? {};
    if ((storages?.includes('indexdb') ?? true) && (!origin || isOwn(origin))) await storage.removeUsers();
  };
  // Older versions of Electron lack it.
  if (!clearData) return;
  session.clearData = async (...args) => {
    await clearData.apply(session, args);
    const { dataTypes, origins, excludeOrigins } = args[0] ?? {};
    const isOfOwn = origins?.length ? origins.some(isOwn) : !excludeOrigins?.some(isOwn);
    if ((dataTypes?.includes('indexedDB') ?? true) && isOfOwn) await storage.removeUsers();
  };
}

/** Gives a function that finds the store of a session. */
export function watchSessions(isOwnPage: (url: string) => boolean): (session: electron.Session) => OwnedStorage {
  const storages = new WeakMap<electron.Session, OwnedStorage>();
  function storageOf(session: electron.Session): OwnedStorage {
    const known = storages.get(session);
    if (known) return known;
    const storage = openStorage(session);
    storages.set(session, storage);
    signOutOnClear(session, storage, isOwnPage);
    return storage;
  }
  // An app may clear a session before any window has used it.
  electron.app.on('session-created', storageOf);
  if (electron.app.isReady()) storageOf(electron.session.defaultSession);
  return storageOf;
}
