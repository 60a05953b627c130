import type { PageConfig } from '../protocol/config.ts';
import { traceFailure } from '../protocol/trace.ts';
import { LANGUAGES, loadTranslation } from '../texts/index.ts';
import { matchLanguage } from '../texts/language.ts';

export interface Language {
  tag: string;
  /** The page's texts and errors by name. What is missing is English. */
  texts: Partial<Record<string, string>>;
}

/** The app's language if the page has it, else the first of the browser's that it has. */
const chooseLanguage = (ofApp: string | undefined, config?: PageConfig): string | undefined =>
  matchLanguage([ofApp, ...navigator.languages], [...Object.keys(config?.texts ?? {}), ...LANGUAGES]);

/** The config's texts for a region, such as de-CH, lie over its own and ours for the language. */
export async function loadLanguage(ofApp: string | undefined, config?: PageConfig): Promise<Language> {
  const wanted = chooseLanguage(ofApp, config) ?? 'en';
  const file = matchLanguage([wanted], LANGUAGES);
  const translation = await loadTranslation(file).catch(traceFailure('loading a language'));
  const texts = config?.texts ?? {};
  const general = matchLanguage(
    [wanted],
    Object.keys(texts).filter((tag) => !tag.includes('-')),
  );
  const own = { ...texts[general ?? wanted], ...texts[file ?? wanted], ...texts[wanted] };
  const hasLoaded = translation ?? (file === undefined || file === 'en');
  return hasLoaded
    ? { tag: wanted, texts: { ...translation?.page, ...translation?.errors, ...own } }
    : { tag: 'en', texts: {} };
}
