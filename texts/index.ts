// The translations, each loaded when it is needed. They are model-written: see docs/appearance.md.
import type { Translation } from './translation.ts';

const FILES: Record<string, () => Promise<{ default: Translation }>> = {
  ar: () => import('./languages/ar.ts'),
  de: () => import('./languages/de.ts'),
  es: () => import('./languages/es.ts'),
  fr: () => import('./languages/fr.ts'),
  he: () => import('./languages/he.ts'),
  hi: () => import('./languages/hi.ts'),
  id: () => import('./languages/id.ts'),
  it: () => import('./languages/it.ts'),
  ja: () => import('./languages/ja.ts'),
  ko: () => import('./languages/ko.ts'),
  nl: () => import('./languages/nl.ts'),
  pl: () => import('./languages/pl.ts'),
  'pt-BR': () => import('./languages/pt-BR.ts'),
  ru: () => import('./languages/ru.ts'),
  tr: () => import('./languages/tr.ts'),
  uk: () => import('./languages/uk.ts'),
  'zh-CN': () => import('./languages/zh-CN.ts'),
  'zh-TW': () => import('./languages/zh-TW.ts'),
};

export const LANGUAGES = ['en', ...Object.keys(FILES)];

/** Undefined for English. Rejects where the file does not load. */
export async function loadTranslation(language = 'en'): Promise<Translation | undefined> {
  return (await FILES[language]?.())?.default;
}
