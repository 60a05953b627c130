import { deferred } from '../../protocol/wait.ts';
import type { AuthStorage } from '../client/host/storage.ts';

/** Holds a store's device lock on behalf of one window. */
export function createWindowLock(storage: AuthStorage) {
  /** The window's turns, oldest first. Only the first can be holding the lock. */
  const turns: (() => void)[] = [];
  return {
    lock: () =>
      new Promise<void>((onHeld, onError) => {
        const ended = deferred();
        turns.push(ended.resolve);
        storage
          .withLock(() => {
            onHeld();
            return ended.promise;
          })
          .catch(onError);
      }),
    unlock: async () => turns.shift()?.(),
    /** Ends the hold of a page that is gone, and the turns that it was waiting for. */
    abandon(): void {
      for (const end of turns.splice(0)) end();
    },
  };
}
