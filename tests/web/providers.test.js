import { decodeJwt } from 'jose';
import { expect, test } from 'vitest';
import { AUTH_URL, PROJECT } from '../../emulator/addresses.ts';
import { addAccount } from '../../scripts/drivers/drive.ts';
import { account, approve, authApi, newEmail, newLink, updateAccount } from '../support/backend.js';
import { newAuth, startSignIn } from '../support/client.js';
import { site } from '../support/servers.js';
import { button, chromiumTabs, expectAccessible, shows, toConsent } from '../support/ui.js';

const openTab = chromiumTabs();
const providers = [
  'google.com',
  'github.com',
  'microsoft.com',
  'apple.com',
  'facebook.com',
  'twitter.com',
  'yahoo.com',
  'oidc.acme-sso',
  'saml.campus',
  'emailLink',
  'phone',
];
const sent = async (kind) =>
  (await (await fetch(`${AUTH_URL}/emulator/v1/projects/${PROJECT}/${kind}`)).json())[kind].at(-1);

async function begin(settings, options) {
  const { signInUrl } = await site(settings);
  const attempt = await startSignIn({ signInUrl, ...options });
  return { ...attempt, page: await openTab(attempt.url) };
}

async function finish({ page, end }) {
  await button(page, 'Continue').click();
  return decodeJwt(await (await end).user.getIdToken());
}

test.each([
  ['GitHub', 'github.com'],
  ['Microsoft', 'microsoft.com'],
  ['Apple', 'apple.com'],
  ['Facebook', 'facebook.com'],
  ['X', 'twitter.com'],
  ['Yahoo', 'yahoo.com'],
  ['Acme sso', 'oidc.acme-sso'],
  ['Campus', 'saml.campus'],
])('of several providers, %s can be chosen', async (name, provider) => {
  const attempt = await begin({ config: { providers } });
  const choice = button(attempt.page, `${name === 'Facebook' ? 'Continue' : 'Sign in'} with ${name}`);
  await choice.waitFor();
  if (name === 'GitHub') await expectAccessible(attempt.page, 'page-choose');
  await choice.click();
  await toConsent(attempt.page);
  expect((await finish(attempt)).desktopAuth.provider).toBe(provider);
});

test('the app’s provider and tenant pass through', async () => {
  const { tenantId } = await authApi(`projects/${PROJECT}/tenants`, {}, { version: 'v2' });
  const attempt = await begin(
    { config: { providers } },
    { provider: 'github.com', auth: Object.assign(newAuth(), { tenantId }) },
  );
  await toConsent(attempt.page);
  expect(await finish(attempt)).toMatchObject({
    firebase: { tenant: tenantId },
    desktopAuth: { provider: 'github.com' },
  });
});

test('an email link finishes in a new tab, once, and only in the browser that asked', async () => {
  const email = newEmail();
  const { page, end } = await begin({ config: { providers: ['emailLink'] } }, { loginHint: email });
  expect(await page.getByLabel('Email address').inputValue()).toBe(email);
  await expectAccessible(page, 'page-email');
  await page.keyboard.press('Enter');
  await shows(page, 'Check your email');
  await page.reload();
  await shows(page, email);
  await expectAccessible(page, 'page-email-sent');
  const { oobLink } = await sent('oobCodes');

  await shows(await openTab(oobLink), 'open it in the browser where you asked');
  const tab = await page.context().newPage();
  await tab.goto(oobLink);
  expect(await finish({ page: tab, end })).toMatchObject({ email, email_verified: true });
  await shows(tab, 'You’re signed in');
  expect(await page.evaluate(() => Object.keys(localStorage))).toEqual(['desktop-sign-in:done:v1']);
});

test('an email link that has failed once still works', async () => {
  const email = newEmail();
  const { page, end } = await begin({ config: { providers: ['emailLink'] } }, { loginHint: email });
  await button(page, 'Send link').click();
  await shows(page, 'Check your email');
  const [{ oobLink }, tab] = [await sent('oobCodes'), await page.context().newPage()];
  await tab.route(/signInWithEmailLink/, (route) => route.abort(), { times: 1 });
  await tab.goto(oobLink);
  await shows(tab, 'desktop-auth/unavailable');
  await tab.goto(oobLink);
  expect(await finish({ page: tab, end })).toMatchObject({ email });
});

test.each(['an email link', 'a phone number'])('the form for %s leads back to the choice', async (way) => {
  const { page } = await begin({ config: { providers } });
  await button(page, `Sign in with ${way}`).click();
  await button(page, 'Start over').click();
  await shows(page, 'Sign in with Google');
});

test('for another account, a provider that has no chooser is made to ask again', async () => {
  const { page } = await begin({ config: { providers: ['oidc.acme-sso'] } });
  async function parameters() {
    await page.waitForURL(/auth\/handler/);
    return JSON.parse(new URL(page.url()).searchParams.get('customParameters'));
  }
  expect((await parameters()).prompt).toBeUndefined();
  await toConsent(page);
  await button(page, 'Use another account').click();
  expect((await parameters()).prompt).toBe('login');
});

test.each([
  ['consent', 'consent'],
  ['none', 'select_account'],
])('a link’s prompt "%s" goes to Google as "%s"', async (prompt, sent) => {
  const page = await openTab((await newLink({ prompt })).url);
  await page.waitForURL(/auth\/handler/);
  expect(JSON.parse(new URL(page.url()).searchParams.get('customParameters')).prompt).toBe(sent);
});

async function enrolled(...phones) {
  const user = await account();
  await updateAccount(user.uid, {
    mfa: { enrollments: phones.map((phoneInfo, at) => ({ phoneInfo, mfaEnrollmentId: `factor-${at}` })) },
  });
  return user;
}

async function chooseAccount(page, { email }) {
  await page.waitForURL(/emulator\/auth\/handler/);
  await page.getByText(email).click();
}

async function enter(page, code) {
  await page.getByLabel('Verification code').fill(code);
  await page.keyboard.press('Enter');
}

test('a text as second factor is completed on the page, after a typo, and is in the claim', async () => {
  const user = await enrolled('+15555550101', '+15555550102');
  const attempt = await begin({ config: { requireSecondFactor: true } });
  const { page } = attempt;
  await chooseAccount(page, user);
  await page.getByRole('button', { name: /Text a code to .*0102/ }).click();
  await enter(page, '0');
  await shows(page, 'That code is wrong');
  await expectAccessible(page, 'page-second-factor');
  await button(page, 'Text a new code').click();
  await page.getByLabel('Verification code').waitFor();
  await enter(page, (await sent('verificationCodes')).code);
  expect(await finish(attempt)).toMatchObject({ sub: user.uid, desktopAuth: { secondFactor: 'phone' } });
});

// The Auth emulator has no TOTP, so its answer is changed to list an authenticator, and the last step is answered here.
test('an authenticator’s code is sent as Firebase’s API takes it', async () => {
  const user = await enrolled('+15555550103');
  const [{ url, end }, page] = [await startSignIn(), await openTab()];
  await page.route(/accounts:signInWithIdp/, async (route) => {
    const response = await route.fetch();
    await route.fulfill({
      response,
      json: { ...(await response.json()), mfaInfo: [{ mfaEnrollmentId: 'app', totpInfo: {} }] },
    });
  });
  let finalized;
  await page.route(/mfaSignIn:finalize/, (route) => {
    finalized = route.request().postDataJSON();
    return route.fulfill({
      json: { idToken: user.idToken, refreshToken: 'unused' },
      headers: { 'Access-Control-Allow-Origin': '*' },
    });
  });
  await page.goto(url);
  await chooseAccount(page, user);
  await shows(page, 'from your authenticator app');
  await enter(page, '123 456');
  expect((await finish({ page, end })).sub).toBe(user.uid);
  expect(finalized).toMatchObject({ mfaEnrollmentId: 'app', totpVerificationInfo: { verificationCode: '123456' } });
});

test('a device name and a hook’s message stay text on the page', async () => {
  const { signInUrl } = await site({ hooks: { beforeApprove: () => ({ refuse: '<b>Ask us.</b>' }) } });
  const page = await openTab((await newLink({ device: '<img src=x>\u202egnp.exe\n\x00' }, signInUrl)).url);
  await addAccount(page, newEmail(), 'Test User');
  expect(await page.locator('.device').textContent()).toBe('<img src=x>gnp.exe');
  await button(page, 'Continue').click();
  await shows(page, '<b>Ask us.</b>');
  expect(await page.locator('#screen img, #screen b').count()).toBe(0);
});

test('past the limit, the page offers to try again', async () => {
  const [user, { signInUrl, origin }] = [await account(), await site({ config: { approvalsPerMinute: 1 } })];
  await approve(await newLink(), user, origin);
  const page = await openTab((await newLink({}, signInUrl)).url);
  await chooseAccount(page, user);
  await button(page, 'Continue').click();
  await shows(page, 'signed in too often');
  expect(await button(page, 'Try again').count()).toBe(1);
});

async function byPhone(config) {
  const attempt = await begin({ config: { providers: ['phone'], ...config } });
  const { page } = attempt;
  const number = `555${String(Date.now()).slice(-7)}`;
  await page.getByLabel('Phone number').fill(number);
  await page.keyboard.press('Enter');
  await shows(page, 'Start with + and the country code');
  await expectAccessible(page, 'page-phone');
  await page.getByLabel('Phone number').fill(`00１ (${number.slice(0, 3)}) ${number.slice(3)}`);
  await page.keyboard.press('Enter');
  await enter(page, '0');
  await shows(page, 'That code is wrong');
  await expectAccessible(page, 'page-phone-code');
  await enter(page, (await sent('verificationCodes')).code);
  await button(page, 'Continue').waitFor();
  await shows(page, `+1${number}`);
  return { ...attempt, phone: `+1${number}` };
}

test('a phone number signs in, after a typo in the number and one in the code', async () => {
  const attempt = await byPhone();
  expect(await finish(attempt)).toMatchObject({ phone_number: attempt.phone, desktopAuth: { provider: 'phone' } });
});

test('with allowed domains, an account that has no address is told that it needs one', async () => {
  const { page } = await byPhone({ allowedDomains: ['example.com'] });
  await button(page, 'Continue').click();
  await shows(page, 'This app needs an account that has an email address.');
  expect(await button(page, 'Use another account').count()).toBe(1);
});

test('a lost request leaves a texted code good', async () => {
  const attempt = await begin({ config: { providers: ['phone'] } });
  const { page } = attempt;
  await page.getByLabel('Phone number').fill('+15555550188');
  await page.keyboard.press('Enter');
  await page.getByLabel('Verification code').waitFor();
  const { code } = await sent('verificationCodes');
  for (const [request, act] of [
    [/signInWithPhoneNumber/, () => enter(page, code)],
    [/sendVerificationCode/, () => button(page, 'Text a new code').click()],
  ]) {
    await page.route(request, (route) => route.abort(), { times: 1 });
    await Promise.all([page.waitForEvent('requestfailed', (failed) => request.test(failed.url())), act()]);
    await shows(page, 'Check your connection');
  }
  await enter(page, code);
  expect((await finish(attempt)).phone_number).toBe('+15555550188');
});

test('the form comes back when a reCAPTCHA never answers', async () => {
  const { page } = await begin({ config: { providers: ['phone'] } });
  await page.getByLabel('Phone number').fill('+15555550190');
  await page.clock.install();
  // The SDK's mock widget answers from a timer of 500 ms. A challenge that the user has closed never does.
  await page.evaluate(() => {
    const { setTimeout } = globalThis;
    globalThis.setTimeout = (work, ms) => (ms === 500 ? 1 : setTimeout(work, ms));
  });
  await page.keyboard.press('Enter');
  await shows(page, 'Sending…');
  await page.clock.fastForward('00:10');
  expect(await page.getByLabel('Phone number').inputValue()).toBe('+15555550190');
});
