// The page in the app's look and the user's language.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readLogo } from '../../project/branding.ts';
import { addAccount } from '../../scripts/drivers/drive.ts';
import { LANGUAGES, loadTranslation } from '../../texts/index.ts';
import { newEmail, newLink } from '../support/backend.js';
import { newAuth, startSignIn } from '../support/client.js';
import { site } from '../support/servers.js';
import { button, chromiumTabs, expectAccessible, heading, shows, tempDir, toConsent } from '../support/ui.js';

const openTab = chromiumTabs();
const PHONE = { viewport: { width: 320, height: 640 } };
const LINKS = {
  privacyUrl: 'https://acme.example/privacy',
  termsUrl: 'https://acme.example/terms',
  supportUrl: 'https://acme.example/help',
};
const ALL = ['google.com', 'microsoft.com', 'apple.com', 'facebook.com', 'emailLink', 'phone'];

const languageOf = (page) => page.evaluate(() => `${document.documentElement.lang} ${document.dir}`);
const overflowing = (page) =>
  page.evaluate(() =>
    [...document.querySelectorAll('html, main *')]
      .filter(
        (element) =>
          element.scrollWidth > element.clientWidth + 1 && element.clientWidth && element.tagName !== 'INPUT',
      )
      .map((element) => element.outerHTML.slice(0, 80)),
  );

function fileWith(name, content) {
  const path = join(tempDir(), name);
  writeFileSync(path, content);
  return path;
}

test('with scripts off, the HTML shows the app’s name as text and its logo, and says what is missing', async () => {
  const { signInUrl } = await site({ config: { appName: '<b>R&D</b> $& "Notes"' } });
  const page = await openTab(signInUrl, { javaScriptEnabled: false });
  await shows(page, '<b>R&D</b> $& "Notes"\n\nSigning in needs JavaScript');
  expect([await page.locator('header img').isVisible(), await page.locator('progress').isVisible()]).toEqual([
    true,
    false,
  ]);
});

test('name and progress are painted before any script, and nothing shifts afterwards', async () => {
  const { signInUrl } = await site({ config: { providers: ALL, ...LINKS } });
  const [page, held] = [await openTab(undefined, { locale: 'ar', ...PHONE }), Promise.withResolvers()];
  await page.route('**/*.js', (route) => held.promise.then(() => route.continue()));
  await page.goto((await newLink({}, signInUrl)).url, { waitUntil: 'commit' });
  await page.getByRole('progressbar').waitFor();
  await shows(page, 'Acme Notes');
  await page.evaluate(() => new Promise((painted) => requestAnimationFrame(() => requestAnimationFrame(painted))));
  held.resolve();
  await page.locator('footer').waitFor();
  const shifts = () => {
    const observer = new PerformanceObserver(() => undefined);
    observer.observe({ type: 'layout-shift', buffered: true });
    return observer
      .takeRecords()
      .flatMap(({ sources }) =>
        sources.map((each) => JSON.stringify([each.node?.nodeName, each.previousRect, each.currentRect])),
      );
  };
  await page.screenshot();
  expect(await page.evaluate(shifts)).toEqual([]);
});

test('a link that leads straight to the provider loads neither React nor a language', async () => {
  const [page, scripts] = [await openTab(undefined, { locale: 'de' }), []];
  // A slow start would bring the screens.
  await page.clock.install();
  await page.clock.pauseAt(Date.now() + 1000);
  page.on('request', (request) =>
    scripts.push(...(/assets\/([\w-]+)-[\w-]{8}\.js/.exec(request.url())?.slice(1) ?? [])),
  );
  await page.goto((await newLink()).url);
  await page.waitForURL(/auth\/handler/);
  expect(scripts).not.toEqual(expect.arrayContaining(['page']));
  await addAccount(page, newEmail(), 'Test User');
  await page.waitForURL((url) => url.pathname === '/desktop-sign-in');
  await page.clock.resume();
  await button(page, 'Weiter').waitFor();
  expect(scripts.filter((name) => LANGUAGES.includes(name) || name === 'page').sort()).toEqual(['de', 'page']);
});

test.each(['#fff', '#000', '#ffeb3b', '#777777', '#0000ff'])(
  'text is readable with the accent %s',
  async (accentColor) => {
    const { signInUrl } = await site({ config: { accentColor, providers: ['emailLink'], ...LINKS } });
    const page = await openTab((await newLink({}, signInUrl)).url);
    await button(page, 'Send link').waitFor();
    const [red] = (
      await button(page, 'Send link').evaluate((element) => getComputedStyle(element).backgroundColor)
    ).match(/\d+/);
    expect(Number(red)).toBe(
      parseInt(accentColor.length === 4 ? accentColor[1].repeat(2) : accentColor.slice(1, 3), 16),
    );
    expect(await page.getByRole('link', { name: 'Terms' }).getAttribute('href')).toBe(LINKS.termsUrl);
    await expectAccessible(page, `page-accent-${accentColor.slice(1)}`);
  },
);

test('an SVG logo shows, runs no script, and is no file that could be opened by itself', async () => {
  const svg =
    '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9" onload="fetch(\'/ran\')"><script>fetch("/ran")</script></svg>';
  const { signInUrl, requests } = await site({ config: { logo: fileWith('logo.png', svg) } });
  const page = await openTab(signInUrl);
  await heading(page, 'Start from the app').waitFor();
  expect(await page.locator('header img').evaluate(({ src, naturalWidth }) => [src.slice(0, 5), naturalWidth])).toEqual(
    ['data:', 9],
  );
  expect(requests).not.toContain('GET /ran');
});

test('a PNG logo is served from the page’s origin', async () => {
  const { signInUrl, origin } = await site({
    config: { logo: fileWith('logo.png', await (await openTab()).screenshot()) },
  });
  const logo = (await openTab(signInUrl)).locator('header img');
  await expect
    .poll(() => logo.evaluate(({ src, naturalWidth }) => [new URL(src).origin, naturalWidth]))
    .toEqual([origin, 640]);
});

test.each([
  ['<html><script></script></html>', 'is not a PNG'],
  [`\x89PNG${'x'.repeat(600_000)}`, 'is over 512 KB'],
  [`<svg>${' '.repeat(40_000)}</svg>`, 'is an SVG of over 32 KB'],
  [undefined, 'names no file'],
])('a logo that cannot be shown is refused by name (%#)', (content, reason) => {
  expect(() => readLogo('.', content ? fileWith('logo.png', content) : 'none.png')).toThrow(`"logo" ${reason}`);
});

test('the app’s language beats the browser’s, goes to the provider, and stays to the last screen', async () => {
  const { url } = await startSignIn({ auth: Object.assign(newAuth(), { languageCode: 'pt_PT' }) });
  const page = await openTab(url, { locale: 'de' });
  await page.waitForURL(/auth\/handler/);
  expect(new URL(page.url()).searchParams.get('customParameters')).toContain('"hl":"pt-PT"');
  await addAccount(page, newEmail(), 'Test User');
  await button(page, 'Continuar').click();
  await heading(page, 'Login concluído').waitFor();
  expect(await languageOf(page)).toBe('pt-BR ltr');
});

test('the provider gets the browser’s language even where the page lacks it', async () => {
  const page = await openTab((await newLink()).url, { locale: 'da-DK' });
  await page.waitForURL(/auth\/handler/);
  expect(new URL(page.url()).searchParams.get('customParameters')).toContain('"hl":"da-DK"');
});

test('the browser’s language goes to the email, and an error is shown in it', async () => {
  const { signInUrl } = await site({ config: { providers: ['emailLink'] } });
  const page = await openTab((await newLink({ hint: newEmail() }, signInUrl)).url, { locale: 'fr-CA' });
  const sending = page.waitForRequest(/sendOobCode/);
  await button(page, 'Envoyer le lien').click();
  expect((await sending).headers()['x-firebase-locale']).toBe('fr-CA');
  await page.goto(`${signInUrl}#outcome=timeout`);
  await shows(page, 'La connexion n’a pas été terminée à temps.');
});

test('the config replaces texts, as text, and adds a language', async () => {
  const texts = {
    de: { cancel: 'Nein' },
    'de-CH': { signInTitle: '<i>Grüezi</i> bei {app}' },
    pt: { cancel: 'Não' },
    nb: { cancel: 'Avbryt' },
    'nb-SJ': { signInTitle: 'Hei' },
    fa: { signInTitle: 'ورود به {app}' },
  };
  const { signInUrl } = await site({ config: { providers: ALL, texts } });
  for (const [locale, language, title, cancel] of [
    ['de-CH', 'de-CH ltr', '<i>Grüezi</i> bei Acme Notes', 'Nein'],
    ['de-AT', 'de ltr', 'Bei Acme Notes anmelden', 'Nein'],
    ['fa-IR', 'fa rtl', 'ورود به Acme Notes', 'Cancel'],
    ['pt-BR', 'pt-BR ltr', 'Fazer login em Acme Notes', 'Não'],
    ['nb-SJ', 'nb-SJ ltr', 'Hei', 'Avbryt'],
    ['sv', 'en ltr', 'Sign in to Acme Notes', 'Cancel'],
  ]) {
    const page = await openTab((await newLink({}, signInUrl)).url, { locale });
    await button(page, cancel).waitFor();
    expect([await languageOf(page), await page.getByRole('heading').innerText()]).toEqual([language, title]);
  }
});

test('in every language nothing overflows at 320 px, and right-to-left screens pass axe and keep values in order', async () => {
  const scopes = 'https://www.googleapis.com/auth/calendar.events.readonly';
  const { signInUrl } = await site({
    config: {
      providers: ALL,
      providerOptions: { 'google.com': { scopes: [scopes] } },
      keepBrowserSignedIn: true,
      ...LINKS,
    },
  });
  const page = await openTab(
    (await newLink({ device: 'Work laptop (2)', scopes, scheme: true }, signInUrl)).url,
    PHONE,
  );
  await toConsent(page, `1.a-rather-long-name.${newEmail()}`);
  const KEY = 'desktop-sign-in:v1';
  const session = JSON.parse(await page.evaluate((key) => sessionStorage[key], KEY));
  const screens = {
    choose: { link: { ...session.link, scopes: undefined } },
    consent: session,
    code: { link: session.link, code: '0123456789ABCDEFGHJK' },
    error: { outcome: 'redirect-incomplete' },
  };
  for (const lang of LANGUAGES) {
    for (const [name, saved] of Object.entries(screens)) {
      const own = { ...saved, lang, link: saved.link && { ...saved.link, lang }, settings: session.settings };
      await page.evaluate(([key, value]) => sessionStorage.setItem(key, value), [KEY, JSON.stringify(own)]);
      await page.reload();
      await page.locator('footer').waitFor();
      expect(await overflowing(page), `${lang} ${name}`).toEqual([]);
      expect(await page.locator('footer a').first().innerText()).toBe(
        (await loadTranslation(lang))?.page.privacy ?? 'Privacy',
      );
      if (lang !== 'ar' && lang !== 'he') continue;
      expect(await languageOf(page)).toBe(`${lang} rtl`);
      const directions = await page
        .locator('.code, .address bdi, .device, .app')
        .evaluateAll((all) => all.map((element) => getComputedStyle(element).direction));
      expect(directions).not.toContain('rtl');
      await expectAccessible(page, `page-${lang}-${name}`);
    }
  }
}, 240_000);
