import type { Auth } from 'firebase/auth';
import type { Backend } from '../../protocol/backend.ts';
import type { Attempt } from './attempt/start.ts';
import { databaseUrlOf } from './database/url.ts';
import type { Keeper } from './device/loop.ts';
import { unwrapAuth } from './firebase/unwrap.ts';
import type { AnyAuth } from './types.ts';

/** All that we hold for one Auth. */
export interface AuthContext {
  auth: Auth;
  /** A Node program names it only when it signs in. Until then it is that of the saved device, if any. */
  backend?: Backend;
  attempt?: Attempt;
  keeper?: Keeper;
  /** The database of the emulators, as the local backend last named it. */
  localDatabase?: URL;
  hasCheckedPage?: boolean;
}

const contexts = new WeakMap<Auth, AuthContext>();

/** Throws for what is no Auth, or one that names no database. */
export function contextOf(given: AnyAuth, backend?: Backend): AuthContext {
  const auth = unwrapAuth(given);
  databaseUrlOf(auth);
  const context = contexts.get(auth) ?? { auth };
  contexts.set(auth, context);
  if (backend) context.backend = backend;
  return context;
}

export const hasContext = (auth: Auth): boolean => contexts.has(auth);
