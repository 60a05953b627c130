import { DesktopAuthError, misconfigured } from './errors.ts';

const SET_UP: Record<number, string> = {
  402: 'The database is over its quota.',
  404: 'There is no database at the app’s databaseURL. Copy the address from the Firebase console: outside us-central1 it has the region in it.',
  423: 'The database is disabled. Enable it in the Firebase console.',
};

/** Names the cause of a failed answer of the REST API. The socket says none of this. */
export async function fromDatabaseAnswer(response: Response): Promise<DesktopAuthError> {
  const mistake = SET_UP[response.status];
  if (mistake) return misconfigured(mistake);
  if (response.status !== 401) return new DesktopAuthError('database-unreachable');
  if (/app ?check/i.test(await response.text()))
    return misconfigured(
      'App Check is enforced on the database, and the app has no valid token. Call initializeAppCheck before signing in, with a provider that needs no user.',
    );
  return new DesktopAuthError('database-denied');
}
