import { DesktopAuthError } from '../../protocol/errors.ts';
import { trace, traceFailure } from '../../protocol/trace.ts';
import type { AuthStorage } from '../client/host/types.ts';
import { isSameSession, parseSavedUser } from './saved-user.ts';

/** Lasting storage that may be locked, missing or broken. `read` and `write` reject when it is. */
export interface StorageBackend {
  usable(): Promise<boolean>;
  read(key: string): Promise<string | undefined>;
  write(key: string, value: string | undefined): Promise<void>;
  /** Keeps other processes from writing while `work` runs. */
  exclusively<T>(work: () => Promise<T>): Promise<T>;
}

export interface CachedAuthStorage extends Required<AuthStorage> {
  /** Resolves with whether the value has changed. */
  set(...args: Parameters<AuthStorage['set']>): Promise<boolean>;
}

/**
 * Keeps values in memory, and in the backend as far as it lets us. Operations run one at a time, in order. Each reads
 * the backend first, as another process may share it.
 */
export function createAuthStorage(backend: StorageBackend): CachedAuthStorage {
  const memory = new Map<string, string | undefined>();
  /** What the backend held when we last read or wrote it. */
  const persisted = new Map<string, string | undefined>();
  const watchers = new Set<(key: string) => void>();
  let lastWriteFailed = false;
  let queue: Promise<unknown> = Promise.resolve();

  function enqueue<T>(work: () => Promise<T>): Promise<T> {
    const result = queue.then(work, work);
    queue = result;
    return result;
  }

  function acceptStored(key: string, value: string | undefined): void {
    const seen = persisted.has(key);
    const before = persisted.get(key);
    persisted.set(key, value);
    // A sign-in that was made while the backend was locked is newer than what it holds.
    if (seen ? value === before : memory.get(key) !== undefined) return;
    memory.set(key, value);
    if (seen) for (const watcher of watchers) watcher(key);
  }

  async function get(key: string): Promise<string | undefined> {
    await backend.read(key).then((value) => acceptStored(key, value), traceFailure('reading the saved sign-in'));
    return memory.get(key);
  }

  async function remove(key: string): Promise<boolean> {
    const { uid } = parseSavedUser(memory.get(key));
    // Another process has signed out already, or has signed in to an account that is not ours to end.
    if (parseSavedUser(await get(key)).uid !== uid) return false;
    await backend.write(key, undefined).then(
      () => persisted.set(key, undefined),
      (cause: unknown) => {
        if (persisted.get(key) !== undefined) throw new DesktopAuthError('storage-failed', { cause });
        traceFailure('removing the saved sign-in')(cause);
      },
    );
    return memory.delete(key);
  }

  async function put(key: string, value: string, isUpdate = false): Promise<boolean> {
    const known = parseSavedUser(memory.get(key));
    const next = parseSavedUser(value);
    const before = await get(key);
    const replaced = parseSavedUser(before).refreshToken !== known.refreshToken;
    if (isUpdate ? replaced || known.uid !== next.uid : replaced && isSameSession(known, next)) {
      trace('not saving a sign-in that has been ended or replaced');
      return false;
    }
    if (before === value && !lastWriteFailed) return false;
    memory.set(key, value);
    try {
      await backend.write(key, value);
      persisted.set(key, value);
      lastWriteFailed = false;
    } catch (error) {
      traceFailure('saving the sign-in')(error);
      lastWriteFailed = true;
    }
    return before !== value;
  }

  async function set(key: string, value: string | undefined, isUpdate?: boolean): Promise<boolean> {
    if (value !== undefined) return backend.exclusively(() => put(key, value, isUpdate));
    // Auth removes its key whenever it starts with no user. What we could not open must survive that.
    if (memory.get(key) === undefined) return false;
    return backend.exclusively(() => remove(key));
  }

  async function remembers(): Promise<boolean> {
    if (lastWriteFailed) return false;
    return Boolean(await backend.usable().catch(traceFailure('checking the storage')));
  }

  return {
    get: (key) => enqueue(() => get(key)),
    set: (key, value, isUpdate) => enqueue(() => set(key, value, isUpdate)),
    remembers: () => enqueue(remembers),
    watch: (onChange) => watchers.add(onChange),
  };
}
