import { USER_ERRORS } from '../texts/errors.ts';
import { type DesktopAuthError, type ErrorName, errorName, isSetUpError } from './errors.ts';

const FOR_USERS: readonly (ErrorName | undefined)[] = USER_ERRORS;

/**
 * What to tell the user, and any words to show beside it as they are: a hook's reason, or English for the developer.
 * `texts` is empty for English.
 */
export function describeError(
  error: DesktopAuthError,
  texts: Partial<Record<string, string>>,
): [string, detail?: string] {
  const own = texts[errorName(error.code) ?? ''];
  if (own) return [own, error.detail];
  const general = texts[isSetUpError(error) ? 'misconfigured' : 'sign-in-failed'];
  const isForUsers = FOR_USERS.includes(errorName(error.code));
  return general && !isForUsers ? [general, error.message] : [error.message];
}
