import { DesktopAuthError } from '../../protocol/errors.ts';
import { trace, traceFailure } from '../../protocol/trace.ts';
import type { AuthStorage } from '../client/host/storage.ts';
import { createLock } from './lock.ts';
import { createQueue } from './queue.ts';
import { createDeviceHistory, isStale, parseSavedUser } from './saved-user.ts';

/** Lasting storage that may be locked, missing or broken. `read` and `write` reject when it is. */
export interface StorageBackend {
  usable(): Promise<boolean>;
  read(key: string): Promise<string | undefined>;
  write(key: string, value: string | undefined): Promise<void>;
  /** The path that names this store's locks. */
  path(): string;
}

/**
 * Keeps values in memory, and in the backend as far as it lets us. Operations run one at a time, in order. Each reads
 * the backend first, as another process may share it.
 */
export function createAuthStorage(backend: StorageBackend): AuthStorage {
  const memory = new Map<string, string | undefined>();
  /** What the backend held when we last read or wrote it. */
  const persisted = new Map<string, string | undefined>();
  const watchers = new Set<(key: string) => void>();
  let lastWriteFailed = false;
  const histories = new Map<string, ReturnType<typeof createDeviceHistory>>();
  const enqueue = createQueue();
  const withWriteLock = createLock(() => `${backend.path()}.write-lock`);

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

  async function remove(key: string): Promise<void> {
    await backend.write(key, undefined).then(
      () => persisted.set(key, undefined),
      (cause: unknown) => {
        if (persisted.get(key) !== undefined) throw new DesktopAuthError('storage-failed', { cause });
        traceFailure('removing the saved sign-in')(cause);
      },
    );
    memory.delete(key);
  }

  async function put(key: string, value: string): Promise<void> {
    memory.set(key, value);
    try {
      await backend.write(key, value);
      persisted.set(key, value);
      lastWriteFailed = false;
    } catch (error) {
      traceFailure('saving the sign-in')(error);
      lastWriteFailed = true;
    }
  }

  const set: AuthStorage['set'] = async (key, value, base, isUpdate) => {
    const before = await get(key);
    const [stored, next] = [parseSavedUser(before), parseSavedUser(value)];
    const history = histories.get(key) ?? createDeviceHistory();
    histories.set(key, history);
    history.note(stored);
    if (
      isStale(stored, parseSavedUser(base), next, isUpdate) ||
      (stored.uid === next.uid && history.wasReplaced(next))
    ) {
      trace('not saving a sign-in that has been ended or replaced');
      return 'dropped';
    }
    // Auth removes its key whenever it starts with no user. What we could not open must survive that.
    if (before === value && !(value && lastWriteFailed)) return 'unchanged';
    await (value === undefined ? remove(key) : put(key, value));
    return before === value ? 'unchanged' : 'changed';
  };

  async function remembers(): Promise<boolean> {
    if (lastWriteFailed) return false;
    return Boolean(await backend.usable().catch(traceFailure('checking the storage')));
  }

  return {
    get: (key) => enqueue(() => get(key)),
    set: (...args) => enqueue(() => withWriteLock(() => set(...args))),
    withLock: createLock(() => `${backend.path()}.device-lock`),
    remembers: () => enqueue(remembers),
    watch: (onChange) => watchers.add(onChange),
  };
}
