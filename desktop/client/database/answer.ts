import { DesktopAuthError, misconfigured } from '../../../protocol/errors.ts';

const SET_UP: Record<number, string> = {
  402: 'The database is over its quota.',
  404: 'There is no database at the app’s databaseURL. Copy the address from the Firebase console: outside us-central1 it has the region in it.',
  423: 'The database is disabled. Enable it in the Firebase console.',
};

/** What an answer of the REST API means, if asking again would not help. The socket says none of this. */
export async function databaseErrorOf(response: Response): Promise<DesktopAuthError | undefined> {
  const mistake = SET_UP[response.status];
  if (mistake) return misconfigured(mistake);
  if (response.status !== 401) return undefined;
  if (/app ?check/i.test(await response.text()))
    return misconfigured('App Check is enforced on the database, and sign-in sends it no token.');
  return new DesktopAuthError('database-denied');
}
