import { randomUUID } from 'node:crypto';
import express from 'express';
import { decodeJwt } from 'jose';
import { expect, test, vi } from 'vitest';
import { createDesktopAuth, verifySignIn } from '../../functions/index.ts';
import { parseConfig, toPageConfig } from '../../protocol/config.ts';
import { account, approve, authApi, devicesOf, newEmail, newLink, post, withClaims } from '../support/backend.js';
import { serve, site } from '../support/servers.js';
import { askForClaim, outcome } from './granted.js';

const config = { providers: ['google.com', 'password'] };

async function passwordUser(claims = {}) {
  const body = { email: newEmail(), password: 'password' };
  const { idToken, localId } = await authApi('accounts:signUp', body, { owner: false });
  return { uid: localId, idToken: withClaims(idToken, claims) };
}
const register = async (user, options) =>
  askForClaim(user, { id: randomUUID(), register: true, device: 'Laptop' }, (await site(options)).origin);

test.each([false, true])(
  'a password user, verified %j, registers a device, and the hooks are told',
  async (email_verified) => {
    const user = await passwordUser({ email_verified });
    const [beforeApprove, afterApprove] = [vi.fn(), vi.fn()];
    const { customToken, pass } = await register(user, { config, hooks: { beforeApprove, afterApprove } });
    const { deviceId, provider } = decodeJwt(customToken).claims.desktopAuth;
    expect([provider, pass]).toEqual(['password', expect.any(String)]);
    expect(await devicesOf(user.uid)).toMatchObject({ [deviceId]: { name: 'Laptop', provider: 'password' } });
    for (const hook of [beforeApprove, afterApprove]) expect(hook.mock.calls).toMatchObject([[{ kind: 'register' }]]);
  },
);

test('a config that lacks password refuses one, and says so', async () => {
  const { error } = await register(await passwordUser(), {});
  expect(error.code).toBe('desktop-auth/provider-not-allowed');
  expect(error.detail).toContain('"password" in the config’s "providers"');
});

test.each([
  ['email-not-verified', { config: { ...config, allowedDomains: ['example.com'] } }],
  ['second-factor-required', { config: { ...config, requireSecondFactor: true } }],
  ['stale-sign-in', { config }, 11],
  ['refused', { config, hooks: { beforeApprove: () => ({ refuse: 'No.' }) } }],
])('policy holds for a password too: %s', async (code, options, minutesLater = 0) => {
  const user = await passwordUser();
  vi.setSystemTime(Date.now() + minutesLater * 60_000);
  const answer = await register(user, options).finally(() => vi.useRealTimers());
  expect([outcome(answer), await devicesOf(user.uid)]).toEqual([code, {}]);
});

test.each(['approve', 'prepare', 'link'])(
  'the route %s takes no password, though the config lists it',
  async (path) => {
    const [{ id, key }, { idToken }, { origin }] = [await newLink(), await passwordUser(), await site({ config })];
    const body = { v: 1, id, key, result: { providerId: 'password' } };
    expect(outcome(await post(body, { path, token: idToken, origin }))).toBe('provider-not-allowed');
  },
);

test('the page is not told of password', () => {
  expect(toPageConfig(parseConfig(config)).providers).toEqual(['google.com']);
});

test('the guard admits a password user on the web only where the config lists it', async () => {
  const { uid, idToken } = await passwordUser();
  expect((await verifySignIn(idToken, { config })).uid).toBe(uid);
  await expect(verifySignIn(idToken, { config: {} })).rejects.toThrow('"password"');
  await expect(verifySignIn((await account()).idToken, { config: { providers: ['password'] } })).rejects.toMatchObject({
    code: 'desktop-auth/provider-not-allowed',
  });
});

test('the function works behind express.json(), with the same limit', async () => {
  const { origin } = await serve(express().use(express.json()).use(createDesktopAuth()));
  const [link, user] = [await newLink(), await account()];
  expect(outcome(await approve(link, user, origin))).toBe(200);
  expect(outcome(await approve({ ...link, device: 'x'.repeat(4096) }, user, origin))).toBe('body-too-large');
});
