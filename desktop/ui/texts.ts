// The texts that the app's window shows while it signs in.
import type { Auth } from 'firebase/auth';
import { describeError } from '../../protocol/describe-error.ts';
import type { DesktopAuthError } from '../../protocol/errors.ts';
import { traceFailure } from '../../protocol/trace.ts';
import { OPTIONAL, SIGN_IN } from '../../texts/app.ts';
import { LANGUAGES, loadTranslation } from '../../texts/index.ts';
import { matchLanguage } from '../../texts/language.ts';
import type { Translation } from '../../texts/translation.ts';

/** That of `auth.languageCode`, else the system's. */
export const languageOf = ({ languageCode }: Pick<Auth, 'languageCode'>): string =>
  matchLanguage([languageCode, ...(globalThis.navigator?.languages ?? [])], LANGUAGES) ?? 'en';

/** Undefined for English, and where the file does not load. */
export const translationOf = (language: string): Promise<Translation | undefined> =>
  loadTranslation(language).catch(traceFailure('loading a language'));

export const textsIn = (translation?: Translation) => ({
  ...SIGN_IN,
  ...OPTIONAL,
  ...translation?.app,
  error(error: DesktopAuthError): string {
    const [text, detail] = describeError(error, translation?.errors ?? {});
    // The marks keep words of another direction in their own order.
    return detail ? `${text} \u2068${detail}\u2069` : text.replace('Start again from the app.', 'Try again.');
  },
});
