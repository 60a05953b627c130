// How the function uses the Admin SDK, and what it does when Auth fails in ways that the emulator does not.
import { randomUUID } from 'node:crypto';
import { afterEach, expect, test, vi } from 'vitest';
import { authFor } from '../../functions/admin.ts';
import { createDesktopAuthSweep, verifySignIn } from '../../functions/index.ts';
import { status } from '../../functions/status.ts';
import { account, approve, devicesOf, newLink } from '../support/backend.js';
import { site } from '../support/servers.js';
import { askForClaim, granted, outcome, signedInBy } from './granted.js';

afterEach(() => vi.restoreAllMocks());

const fail = (method, code) => vi.spyOn(authFor(), method).mockRejectedValue(Object.assign(new Error(code), { code }));

test.each([
  ['verifyIdToken', 'auth/insufficient-permission', 'misconfigured'],
  ['createCustomToken', 'auth/insufficient-permission', 'signing-denied'],
  ['createCustomToken', 'auth/internal-error', 'unavailable'],
])('when %s fails with %s, an approval is %s', async (method, code, name) => {
  fail(method, code);
  expect(outcome(await approve(await newLink(), await account(), (await site()).origin))).toBe(name);
});

test('a device whose account cannot be looked up is told to try again', async () => {
  const { user, pass } = await granted();
  vi.spyOn(authFor(), 'verifyIdToken').mockResolvedValue(await verifySignIn(user.idToken));
  fail('getUser', 'auth/internal-error');
  expect(outcome(await askForClaim(user, { pass }, (await site()).origin))).toBe('unavailable');
});

test('the sweep takes no user for deleted when Auth does not answer', async () => {
  const { user, id } = await granted();
  fail('getUsers', 'auth/internal-error');
  await expect(createDesktopAuthSweep().run({})).rejects.toThrow('auth/internal-error');
  expect(Object.keys(await devicesOf(user.uid))).toEqual([id]);
});

test('no client is made for a tenant that only an invalid token names', async () => {
  const authForTenant = vi.spyOn(authFor().tenantManager(), 'authForTenant');
  const { idToken } = signedInBy(await account(), { tenant: randomUUID() }, { aud: 'another-project' });
  await expect(verifySignIn(idToken)).rejects.toMatchObject({ code: 'desktop-auth/invalid-token' });
  expect(authForTenant).not.toHaveBeenCalled();
});

test('questions for the status that come together share one probe', async () => {
  const [first, second] = await Promise.all([status(), status()]);
  expect(second).toBe(first);
});
