// What passes between a window and the main process.
import type { ErrorName } from '../../../protocol/errors.ts';
import type { Return } from '../../../protocol/return.ts';
import type { AuthStorage } from './storage.ts';
import type { AttemptRequest, Links, Host } from './types.ts';

export const CHANNEL = 'firebase-desktop-auth';
/** The one global that the preload adds to a window. */
export const GLOBAL = 'firebaseDesktopAuth';

export type Calls = Omit<Host, 'begin' | 'signInUrl'> &
  Omit<Required<AuthStorage>, 'watch' | 'withLock'> & {
    begin(request: AttemptRequest): Promise<Links>;
    lock(): Promise<void>;
    unlock(): Promise<void>;
  };

/** Errors cross as values, since Electron drops a thrown error's code. */
export type Result = { value: unknown } | { error: ErrorName; detail?: string };

export type MainEvent = { returned: Return } | { changed: string };

export interface Bridge {
  trace: boolean;
  call(method: keyof Calls, args: unknown[]): Promise<Result>;
  subscribe(listener: (event: MainEvent) => void): void;
}
