import type { Auth } from 'firebase/auth';
import { invalidArgument } from '../../../protocol/errors.ts';

/** The database that the developer's Firebase app names, by the SDK's own default. */
export function databaseUrlOf(auth: Auth): URL {
  if (!auth?.app) throw invalidArgument('The first argument must be an Auth from firebase/auth.');
  const { projectId, databaseURL = projectId && `https://${projectId}-default-rtdb.firebaseio.com` } = auth.app.options;
  if (!databaseURL || !/^(http|ws)s?:\/\/[^/]/.test(databaseURL))
    throw invalidArgument('The Firebase app needs a databaseURL.');
  return new URL(databaseURL.replace(/^ws/, 'http'));
}
