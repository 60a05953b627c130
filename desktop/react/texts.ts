import type { Auth } from 'firebase/auth';
import { useEffect, useState } from 'react';
import { describeError } from '../../protocol/describe-error.ts';
import type { DesktopAuthError } from '../../protocol/errors.ts';
import { traceFailure } from '../../protocol/trace.ts';
import { OPTIONAL, SIGN_IN } from '../../texts/app.ts';
import { LANGUAGES, loadTranslation } from '../../texts/index.ts';
import { directionOf, matchLanguage } from '../../texts/language.ts';
import type { Translation } from '../../texts/translation.ts';

export type SignInTexts = typeof SIGN_IN & Partial<typeof OPTIONAL> & { error: (error: DesktopAuthError) => string };

function errorIn(translation: Translation | undefined, error: DesktopAuthError): string {
  const [text, detail] = describeError(error, translation?.errors ?? {});
  // The marks keep words of another direction in their own order.
  return detail ? `${text} \u2068${detail}\u2069` : text.replace('Start again from the app.', 'Try again.');
}

/** The texts in the language of `auth.languageCode`, else the system's. Not `loaded` until its file has come. */
export function useTexts(auth: Auth, own: Partial<SignInTexts> = {}) {
  const wanted = matchLanguage([auth.languageCode, ...(globalThis.navigator?.languages ?? [])], LANGUAGES) ?? 'en';
  const [file, setFile] = useState<{ language: string; translation?: Translation }>();
  useEffect(() => {
    let isWanted = wanted !== 'en';
    const loading = loadTranslation(wanted).catch(traceFailure('loading a language'));
    void loading.then((translation) => {
      if (isWanted) setFile({ language: wanted, translation });
    });
    return () => {
      isWanted = false;
    };
  }, [wanted]);

  const translation = file?.language === wanted ? file.translation : undefined;
  const lang = translation ? wanted : 'en';
  const standard = {
    ...SIGN_IN,
    ...OPTIONAL,
    ...translation?.app,
    error: (error: DesktopAuthError) => errorIn(translation, error),
  };
  // An app's own `signIn` text is for any provider.
  const texts = { ...standard, signInWithOther: own.signIn ?? standard.signInWithOther, ...own };
  return { texts, lang, dir: directionOf(lang), loaded: wanted === 'en' || file?.language === wanted };
}
