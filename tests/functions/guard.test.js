import { expect, test } from 'vitest';
import { requireSignIn, verifySignIn } from '../../functions/index.ts';
import { account, authApi, withClaims } from '../support/backend.js';
import { desktop } from '../support/client.js';
import { serve } from '../support/servers.js';

const outcome = (idToken, config) =>
  verifySignIn(idToken, { config }).then(
    () => 'passes',
    ({ code }) => code.replace('desktop-auth/', ''),
  );

test.each([
  [{ allowedDomains: ['example.com'] }, {}, 'passes'],
  [{ allowedDomains: ['acme.example'] }, {}, 'domain-not-allowed'],
  [{ allowedDomains: ['example.com'] }, { email_verified: false }, 'email-not-verified'],
  [{ providers: ['github.com'] }, {}, 'provider-not-allowed'],
  [{ requireSecondFactor: true }, {}, 'second-factor-required'],
  [
    { requireSecondFactor: true },
    { firebase: { sign_in_provider: 'google.com', sign_in_second_factor: 'phone' } },
    'passes',
  ],
])('with the config %j, a web token with %j %s, and without the config it passes', async (config, claims, expected) => {
  const idToken = withClaims((await account()).idToken, claims);
  expect([await outcome(idToken, config), await outcome(idToken)]).toEqual([expected, 'passes']);
});

test('with a config a device passes, a guest does not, and a bad config is refused when the middleware is made', async () => {
  const guard = requireSignIn({ config: {} });
  const { origin } = await serve((request, response) =>
    guard(request, Object.assign(response, { locals: {} }), () => response.end()),
  );
  const callers = [await desktop(), await authApi('accounts:signUp', {}, { owner: false })];
  const answers = await Promise.all(
    callers.map(({ idToken }) => fetch(origin, { headers: { Authorization: `Bearer ${idToken}` } })),
  );
  expect(answers.map(({ status }) => status)).toEqual([200, 403]);
  expect(() => requireSignIn({ config: { allowedDomain: ['acme.example'] } })).toThrow(
    '"allowedDomain" is not a setting',
  );
});

test('a provider’s token that names a removed device is no web sign-in', async () => {
  const idToken = withClaims((await account()).idToken, { desktopAuth: { deviceId: 'removed' } });
  expect(await outcome(idToken)).toBe('device-removed');
});
