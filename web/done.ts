// Tells an attempt's other tabs that it has succeeded, as the app then no longer listens for them.
import type { Link } from '../protocol/link.ts';
import { traceFailure } from '../protocol/trace.ts';

const KEY = 'desktop-sign-in:done:v1';

/** A sign-in works without this storage, which may be full or blocked. */
function ifStored<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    return traceFailure('using localStorage')(error);
  }
}

export const markDone = (id: string): void => ifStored(() => localStorage.setItem(KEY, id));

export const isDone = ({ id }: Link): boolean => ifStored(() => localStorage.getItem(KEY)) === id;
