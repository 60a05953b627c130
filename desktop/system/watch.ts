import { existsSync, watch } from 'node:fs';
import { traceFailure } from '../../protocol/trace.ts';

/** Gets the name of the file that changed, where the system tells it. */
type Listener = (name: string | null) => void;

const folders = new Map<string, Set<Listener>>();

/** Reports changes in a folder for as long as it exists. Listeners share one watcher, which keeps no process alive. */
export function watchFolder(folder: string, listener: Listener): void {
  const listeners = folders.get(folder) ?? new Set();
  listeners.add(listener);
  if (folders.has(folder)) return;
  try {
    const watcher = watch(folder, { persistent: false }, (_, name) => {
      if (!existsSync(folder)) stop();
      for (const each of listeners) each(name);
    });
    const stop = () => {
      watcher.close();
      folders.delete(folder);
    };
    watcher.on('error', stop);
    folders.set(folder, listeners);
  } catch (error) {
    traceFailure('watching the saved sign-in')(error);
  }
}
