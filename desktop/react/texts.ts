import type { Auth } from 'firebase/auth';
import { useEffect, useState } from 'react';
import type { DesktopAuthError } from '../../protocol/errors.ts';
import type { OPTIONAL, SIGN_IN } from '../../texts/app.ts';
import { directionOf } from '../../texts/language.ts';
import type { Translation } from '../../texts/translation.ts';
import { languageOf, textsIn, translationOf } from '../ui/texts.ts';

export type SignInTexts = typeof SIGN_IN & Partial<typeof OPTIONAL> & { error: (error: DesktopAuthError) => string };

/** The texts in the language of `auth.languageCode`, else the system's. Not `loaded` until its file has come. */
export function useTexts(auth: Auth, own: Partial<SignInTexts> = {}) {
  const wanted = languageOf(auth);
  const [file, setFile] = useState<{ language: string; translation?: Translation }>();
  useEffect(() => {
    let isWanted = wanted !== 'en';
    void translationOf(wanted).then((translation) => {
      if (isWanted) setFile({ language: wanted, translation });
    });
    return () => {
      isWanted = false;
    };
  }, [wanted]);

  const translation = file?.language === wanted ? file.translation : undefined;
  const lang = translation ? wanted : 'en';
  const standard = textsIn(translation);
  // An app's own `signIn` text is for any provider.
  const texts = { ...standard, signInWithOther: own.signIn ?? standard.signInWithOther, ...own };
  return { texts, lang, dir: directionOf(lang), loaded: wanted === 'en' || file?.language === wanted };
}
