// Finds an Auth's backend, and its database. An app whose Auth is on an emulator keeps its real config, so the local
// backend is asked for that.
import type { Auth } from 'firebase/auth';
import { invalidArgument } from '../../../protocol/errors.ts';
import { createBackend } from '../host/backend.ts';
import { ipcHost } from '../host/ipc.ts';
import { databaseUrlOf } from './url.ts';
import type { Backend } from '../host/types.ts';
import { readDevice } from '../device/saved.ts';

export const backends = new WeakMap<Auth, Backend>();
const learned = new WeakMap<Auth, string>();

/** Undefined for a Node program that has not signed in with this release. */
export async function backendOf(auth: Auth): Promise<Backend | undefined> {
  const known = backends.get(auth);
  if (known) return known;
  if (typeof window !== 'undefined') return ipcHost;
  const saved = await readDevice(auth, auth.currentUser);
  return saved?.signInUrl ? createBackend({ signInUrl: saved.signInUrl }) : undefined;
}

/** With a `backend` it asks afresh, so that each sign-in hears what is wrong with the suite. */
export async function locateDatabase(auth: Auth, backend?: Backend): Promise<URL> {
  const configured = databaseUrlOf(auth);
  if (!auth.emulatorConfig || configured.protocol === 'http:') return configured;
  const known = learned.get(auth);
  if (known && !backend) return new URL(known);
  const source = backend ?? (await backendOf(auth));
  const url = (await source?.localSuite())?.firebase.databaseURL;
  if (!url) {
    throw invalidArgument(
      'Auth is on an emulator. Sign in first, or give the Firebase app the emulator’s databaseURL.',
    );
  }
  learned.set(auth, url);
  return new URL(url);
}
