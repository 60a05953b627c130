import type { Auth } from 'firebase/auth';
import { invalidArgument } from '../../../protocol/errors.ts';
import type { AuthContext } from '../context.ts';

/** The database that the developer's Firebase app names, by the SDK's own default. */
export function databaseUrlOf(auth: Auth): URL {
  const { projectId, databaseURL = projectId && `https://${projectId}-default-rtdb.firebaseio.com` } = auth.app.options;
  if (!databaseURL || !/^(http|ws)s?:\/\/[^/]/.test(databaseURL))
    throw invalidArgument('The Firebase app needs a databaseURL.');
  return new URL(databaseURL.replace(/^ws/, 'http'));
}

/** The database to use. An app whose Auth is on an emulator keeps its real config, so the local backend is asked. */
export async function locateDatabase(context: AuthContext): Promise<URL> {
  const { auth, backend } = context;
  const configured = databaseUrlOf(auth);
  if (!auth.emulatorConfig || configured.protocol === 'http:') return configured;
  if (!backend)
    throw invalidArgument('Auth is on an emulator. Sign in first, or give the app the emulator’s databaseURL.');
  context.localDatabase ??= new URL((await backend.localSuite()).firebase.databaseURL);
  return context.localDatabase;
}
