import type { Auth } from 'firebase/auth';
import type { Attempt } from './attempt/start.ts';
import type { Keeper } from './device/loop.ts';
import { modularAuth } from './firebase/auth.ts';
import type { Backend } from './host/types.ts';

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

export function contextOf(given: Auth, backend?: Backend): AuthContext {
  const auth = modularAuth(given);
  const context = contexts.get(auth) ?? { auth };
  contexts.set(auth, context);
  if (backend) context.backend = backend;
  return context;
}
