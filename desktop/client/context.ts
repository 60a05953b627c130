import type { Auth, User } from 'firebase/auth';
import type { Backend } from '../../protocol/backend.ts';
import type { Attempt } from './attempt/start.ts';
import { databaseUrlOf } from './database/url.ts';
import type { SavedDevice } from './device/plan.ts';
import { unwrapAuth } from './firebase/unwrap.ts';
import type { AnyAuth } from './types.ts';

/** All that we hold for one Auth. */
export interface AuthContext {
  auth: Auth;
  /** A Node program names it only when it signs in. Until then it is that of the saved device, if any. */
  backend?: Backend;
  attempt?: Attempt;
  /** The database of the emulators, as the local backend last named it. */
  localDatabase?: URL;
  hasCheckedPage?: boolean;
  isKeepingDevice?: boolean;
  enqueue?: <T>(work: () => Promise<T>) => Promise<T>;
  retry?: ReturnType<typeof setTimeout>;
  /** The device of the session, at the last look. */
  own?: SavedDevice;
  /** The device that the server has last said is gone. */
  goneId?: string;
  /** By device, a session that can remove its record. It is kept in memory, and for one try. */
  sessions: Map<string, User>;
  /** By device, the removal that is under way. */
  removals: Map<string, Promise<void>>;
  /** Called when this Auth has been signed out because its device was removed. */
  watchers: Set<() => void>;
  /** `auth.signOut` from before we wrapped it, which does not wait for the lock. */
  signOutAtOnce(): Promise<void>;
}

const contexts = new WeakMap<Auth, AuthContext>();

/** Throws for what is no Auth, or one that names no database. */
export function contextOf(given: AnyAuth, backend?: Backend): AuthContext {
  const auth = unwrapAuth(given);
  databaseUrlOf(auth);
  const context: AuthContext = contexts.get(auth) ?? {
    auth,
    sessions: new Map(),
    removals: new Map(),
    watchers: new Set(),
    signOutAtOnce: () => auth.signOut(),
  };
  contexts.set(auth, context);
  if (backend) context.backend = backend;
  return context;
}

export const hasContext = (auth: Auth): boolean => contexts.has(auth);
