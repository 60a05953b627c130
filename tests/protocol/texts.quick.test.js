import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { describeError } from '../../protocol/describe-error.ts';
import { parseConfig } from '../../protocol/config.ts';
import { DesktopAuthError } from '../../protocol/errors.ts';
import { OPTIONAL, SIGN_IN } from '../../texts/app.ts';
import { USER_ERRORS } from '../../texts/errors.ts';
import { LANGUAGES, loadTranslation } from '../../texts/index.ts';
import { directionOf, matchLanguage } from '../../texts/language.ts';
import { PAGE } from '../../texts/page.ts';

const ENGLISH = {
  page: PAGE,
  app: { ...SIGN_IN, ...OPTIONAL },
  errors: Object.fromEntries(USER_ERRORS.map((name) => [name, 'Text'])),
};
const shapeOf = (part) =>
  Object.fromEntries(
    Object.entries(part).map(([name, text]) => [name, text.trim() ? (text.match(/[{}]\w*/g) ?? []).sort() : 'empty']),
  );

test('every file of texts is offered', () => {
  expect(
    readdirSync('texts/languages')
      .map((name) => name.slice(0, -3))
      .sort(),
  ).toEqual(LANGUAGES.slice(1).sort());
});

test.each(LANGUAGES.slice(1))('%s has every text, each with the placeholders of its English', async (language) => {
  const translation = await loadTranslation(language);
  for (const part of Object.keys(ENGLISH)) expect(shapeOf(translation[part])).toEqual(shapeOf(ENGLISH[part]));
  expect(translation.page.consentWarning).not.toBe(PAGE.consentWarning);
});

test.each([
  [['de-AT'], 'de'],
  [['es-419'], 'es'],
  [['pt'], 'pt-BR'],
  [['pt_PT'], 'pt-BR'],
  [['zh'], 'zh-CN'],
  [['zh-SG'], 'zh-CN'],
  [['zh-HK'], 'zh-TW'],
  [['zh-Hant-CN'], 'zh-TW'],
  [['zh-Hans-TW'], 'zh-CN'],
  [['iw'], 'he'],
  [['in-ID'], 'id'],
  [['FR_ca.UTF-8'], 'fr'],
  [['de-DE-u-co-phonebk'], 'de'],
  [['hi-Latn', 'nl'], 'nl'],
  [['fry', 'kok', 'arn', 'ja'], 'ja'],
  [[null, '', '*', 'und', 'not a tag', 'sv', 'en-GB', 'de'], 'en'],
  [['sv'], undefined],
])('%j is answered in %s', (wanted, language) => expect(matchLanguage(wanted, LANGUAGES)).toBe(language));

test('direction follows the script', () => {
  expect([...LANGUAGES, 'fa', 'ur', 'az-Arab'].filter((tag) => directionOf(tag) === 'rtl')).toEqual([
    'ar',
    'he',
    'fa',
    'ur',
    'az-Arab',
  ]);
});

test('an error for the developer stays English, under a line that the user can read', async () => {
  const [{ errors }, error] = [await loadTranslation('de'), new DesktopAuthError('signing-denied')];
  expect(describeError(error, errors)).toEqual([errors.misconfigured, error.message]);
  expect(describeError(new DesktopAuthError('refused', { detail: 'No.' }), errors)).toEqual([errors.refused, 'No.']);
});

test.each([
  [{ accentColor: 'red; background: url(x)' }, '"accentColor" must be a hex colour'],
  [{ logo: 'https://cdn.example/logo.png' }, '"logo" must be the path'],
  [{ privacyUrl: 'javascript:alert(1)' }, '"privacyUrl" must be an https address'],
  [{ termsUrl: 'http://example.com' }, '"termsUrl" must be an https address'],
  [{ supportUrl: 'https://example.com@evil.example' }, '"supportUrl" must be an https address'],
  [{ texts: { german: 'Hallo' } }, '"texts.german" must be an object'],
  [{ texts: { pt_BR: {} } }, '"texts.pt_BR" must be a language tag'],
  [{ texts: { de: { contine: 'Weiter' } } }, '"texts.de.contine" is not a setting'],
  [{ texts: { de: { continue: 'Weiter, {name}' } } }, 'no word in braces but {app}'],
  [{ providerOptions: { google: {} } }, '"providerOptions.google" must be google.com'],
  [{ providerOptions: { 'google.com': { scope: [] } } }, '"providerOptions.google.com.scope" is not a setting'],
  [
    { providerOptions: { 'google.com': { parameters: { hd: 1 } } } },
    '"providerOptions.google.com.parameters.hd" must be text',
  ],
])('%j is refused by name', (config, message) => expect(() => parseConfig(config)).toThrow(message));
