import { AuthErrorCodes } from 'firebase/auth';
import { afterEach, expect, test, vi } from 'vitest';
import { readAnswer } from '../../protocol/answer.ts';
import { fromAuthError, isChangeOfMind } from '../../protocol/auth-errors.ts';
import { DesktopAuthError, ERRORS, isSetUpError } from '../../protocol/errors.ts';
import { withRetries } from '../../protocol/retry.ts';

afterEach(() => vi.useRealTimers());

/** The SDK makes a code of a message that it does not know. */
const answered = (message) => ({ code: `auth/${message.toLowerCase().replace(/[_\s]+/g, '-')}` });

test.each([
  ['API key not valid. Please pass a valid API key.', 'apiKey'],
  ['Requests from referer <empty> are blocked.', 'application restriction'],
  [
    'Requests to this API identitytoolkit method google.cloud.identitytoolkit.v1.SignInWithCustomToken are blocked.',
    'Identity Toolkit API',
  ],
  ['Identity Toolkit API has not been used in project 1 before or it is disabled.', 'Enable the Identity Toolkit API'],
  ['Firebase App Check token is invalid.', 'App Check'],
  ['CONFIGURATION_NOT_FOUND', 'Get started'],
  ['INVALID_CUSTOM_TOKEN', 'service account'],
  ['custom-token-mismatch', 'different projects'],
  ['unauthorized-domain', 'Authorized domains'],
  ['TENANT_NOT_FOUND', 'auth.tenantId'],
  ['BILLING_NOT_ENABLED', 'Blaze'],
])('"%s" names its setting', (message, setting) => {
  expect(fromAuthError(answered(message), 'sign-in-failed')).toMatchObject({
    code: 'desktop-auth/misconfigured',
    detail: expect.stringContaining(setting),
  });
});

test('every code of the SDK has a meaning of ours, but those of calls and platforms that we do not use', () => {
  const unused = new RegExp(
    'cordova|android|ios|cert|app-(id|not-installed)|password|persistence|initialized|emulator|argument|missing-|null-user|' +
      'already|enrol|second-factor|multi-factor-(info|auth)|email-change|unverified|recent-login|signed-out|no-such|user-not-found|' +
      'phone-number|sender|payload|req-type|cors|auth-event|auth-domain|pending|rejected-credential|internal-error',
  );
  const unknown = Object.values(AuthErrorCodes).filter(
    (code) =>
      !unused.test(code) &&
      !isChangeOfMind({ code }) &&
      fromAuthError({ code }, 'internal').code === 'desktop-auth/internal',
  );
  expect(unknown).toEqual([]);
});

const REASON = String.raw`Ask for the "Staff" role in C:\Admin`;
const BODY = JSON.stringify({ error: { message: REASON, status: 'PERMISSION_DENIED' } });

test.each([
  [`HTTP Cloud Function returned an error: ${BODY}`, REASON],
  [`((HTTP request to http://127.0.0.1:5001/a/b/c returned HTTP error 403: ${BODY}))`, REASON],
  [`HTTP Cloud Function returned an error. Code: 403, Status: "PERMISSION_DENIED", Message: "${REASON}"`, REASON],
  ['HTTP Cloud Function returned an error: {"error":{"message":"Cut by the SDK', 'Cut by the SDK'],
])('a blocking function’s refusal shows its whole reason (%#)', (answer, detail) => {
  const message = `Firebase: ${answer} (auth/internal-error).`;
  expect(fromAuthError({ code: 'auth/internal-error', message }, 'provider-failed')).toMatchObject({
    code: 'desktop-auth/refused',
    detail,
  });
});

test('no mistake in set-up speaks of the connection or of trying again', () => {
  const errors = Object.keys(ERRORS).map((name) => new DesktopAuthError(name));
  expect(errors.filter(isSetUpError).length).toBeGreaterThan(10);
  expect(errors.filter((error) => isSetUpError(error) && /connection|again/i.test(error.message))).toEqual([]);
  expect(errors.filter(({ message }) => /connection/.test(message)).map(({ code }) => code.slice(13))).toEqual([
    'unavailable',
    'page-unavailable',
    'database-unreachable',
  ]);
});

async function timesOfTries(answer) {
  vi.useFakeTimers();
  const [start, times] = [Date.now(), []];
  const request = () => readAnswer(Promise.resolve(answer(times.push(Date.now() - start))), '/api/approve');
  const end = withRetries(request).catch(({ code }) => code);
  await vi.runAllTimersAsync();
  return { times, end: await end };
}

test('retries back off at random, and outlast a function that is away for 30 s', async () => {
  const away = () => new Response('Bad gateway', { status: 502 });
  const [first, second] = [await timesOfTries(away), await timesOfTries(away)];
  expect([first.end, first.times.at(-1) > 45_000, first.times.length < 20]).toEqual([
    'desktop-auth/unavailable',
    true,
    true,
  ]);
  expect(first.times).not.toEqual(second.times);
});

test('Retry-After is honoured, and the account’s own limit is reported at once', async () => {
  const headers = { 'Retry-After': '20' };
  const busy = await timesOfTries((tries) =>
    tries > 1 ? Response.json({}) : new Response('Busy', { status: 429, headers }),
  );
  expect([busy.end, busy.times.length, busy.times[1] > 20_000]).toEqual([{}, 2, true]);
  const limited = await timesOfTries(() =>
    Response.json({ error: { code: 'desktop-auth/too-many-approvals' } }, { status: 429, headers }),
  );
  expect(limited).toEqual({ times: [0], end: 'desktop-auth/too-many-approvals' });
});
