import { expect, test } from 'vitest';
import { authFor } from '../../functions/admin.ts';
import { requireSignIn, verifyCallable, verifySignIn } from '../../functions/index.ts';
import { account, authApi, withClaims, write } from '../support/backend.js';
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

const refusal = (promise) =>
  promise.then(
    () => 'passes',
    ({ code, status }) => `${status} ${code.replace('desktop-auth/', '')}`,
  );

test('a Fetch request and a session cookie pass until the device is removed, and each refusal has its status', async () => {
  const { idToken, user, id } = await desktop();
  const request = (headers) => new Request('https://api.example', { headers });
  const cookie = await authFor().createSessionCookie(idToken, { expiresIn: 600_000 });
  const both = () =>
    Promise.all(
      [
        verifySignIn(request({ Authorization: `Bearer ${idToken}` })),
        verifySignIn(cookie, { sessionCookie: true }),
      ].map(refusal),
    );
  expect(await both()).toEqual(['passes', 'passes']);

  const wrong = [
    verifySignIn(request()),
    verifySignIn(undefined, { sessionCookie: true }),
    verifySignIn(cookie),
    verifySignIn(idToken, { sessionCookie: true }),
    verifySignIn(user.idToken, { config: { allowedDomains: ['acme.example'] } }),
  ];
  expect(await Promise.all(wrong.map(refusal))).toEqual([
    '401 missing-token',
    '401 missing-token',
    '401 invalid-token',
    '401 invalid-token',
    '403 domain-not-allowed',
  ]);
  await expect(verifySignIn(request(), { sessionCookie: true })).rejects.toThrow('pass the cookie’s value');
  await expect(verifySignIn({ headers: {} })).rejects.toThrow('Pass a token or a Fetch Request');

  await write(`desktopAuth/devices/${user.uid}/${id}`, null);
  expect(await both()).toEqual(['401 device-removed', '401 device-removed']);
});

test.each([
  [{ ownTokenClaim: 'kiosk' }, { kiosk: true }, 'passes'],
  [{ ownTokenClaim: 'kiosk' }, {}, 'device-removed'],
  [{ ownTokenClaim: 'constructor' }, {}, 'device-removed'],
  [{}, { kiosk: true }, 'device-removed'],
  [{ ownTokenClaim: 'kiosk' }, { kiosk: true, desktopAuth: { deviceId: 'gone' } }, 'device-removed'],
  [{ ownTokenClaim: 'kiosk', allowedDomains: ['acme.example'] }, { kiosk: true }, 'domain-not-allowed'],
])('with the config %j, a custom token with %j: %s', async (config, claims, expected) => {
  const idToken = withClaims((await account()).idToken, { ...claims, firebase: { sign_in_provider: 'custom' } });
  expect(await outcome(idToken, config)).toBe(expected);
});

test('a callable tells an account that the config refuses from one that is not signed in', async () => {
  const rawRequest = { headers: { authorization: `Bearer ${(await account()).idToken}` } };
  await expect(verifyCallable({ rawRequest }, { config: { providers: ['github.com'] } })).rejects.toMatchObject({
    code: 'permission-denied',
    details: { code: 'desktop-auth/provider-not-allowed' },
  });
});
