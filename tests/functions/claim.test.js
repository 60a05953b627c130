import { randomUUID } from 'node:crypto';
import { SignJWT, decodeJwt } from 'jose';
import { describe, expect, test, vi } from 'vitest';
import { account, authApi, devicesOf, newEmail, read, updateAccount, write } from '../support/backend.js';
import { site } from '../support/servers.js';
import { askForClaim, granted, outcome, signedInBy } from './granted.js';

const accountCall = ({ idToken }, changes) => authApi('accounts:update', { idToken, ...changes }, { owner: false });
const SECOND_FACTOR = { sign_in_second_factor: 'phone', second_factor_identifier: 'work-phone' };

/** A site whose hook notes each approval. */
async function watchedSite(config) {
  const beforeApprove = vi.fn();
  const { origin } = await site({ config, hooks: { beforeApprove } });
  return { origin, approvals: () => beforeApprove.mock.calls.flat() };
}

describe('getting the claim back', () => {
  test.each([
    ['password', () => ({ password: 'correct horse' })],
    ['email', () => ({ email: newEmail('other.example') })],
  ])('passes a hook that admits Microsoft alone, after a change of %s', async (_, changes) => {
    const beforeApprove = ({ token }) => (token.firebase.sign_in_provider === 'microsoft.com' ? {} : { refuse: 'No.' });
    const { origin } = await site({ config: { providers: ['microsoft.com'] }, hooks: { beforeApprove } });
    const device = await granted({ origin, user: await account({ provider: 'microsoft.com', verified: false }) });
    const { customToken } = await askForClaim(await accountCall(device, changes()), { pass: device.pass }, origin);
    expect(decodeJwt(customToken).claims.desktopAuth).toEqual(device.claim);
  });

  test('shows hooks the approved sign-in, also after a link, which shows them the new provider', async () => {
    const { origin, approvals } = await watchedSite({ providers: ['saml.acme'], requireSecondFactor: true });
    const saml = { sign_in_provider: 'saml.acme', sign_in_attributes: { groups: ['staff'] }, ...SECOND_FACTOR };
    const user = await account();
    const { pass, claim } = await granted({ origin, user: signedInBy(user, saml) });
    const later = signedInBy(user, { sign_in_provider: 'github.com' }, { auth_time: claim.authTime + 60 });

    const linked = await askForClaim(later, { pass, id: randomUUID() }, origin);
    await askForClaim(later, { pass: linked.pass }, origin);

    expect(approvals()).toMatchObject([
      { kind: 'sign-in', token: { auth_time: claim.authTime, firebase: saml } },
      { kind: 'link', token: { auth_time: claim.authTime + 60, firebase: { sign_in_provider: 'github.com' } } },
      { kind: 'restore', token: { auth_time: claim.authTime, firebase: saml } },
    ]);
  });

  test('lends the approval no second factor and no attributes from a later sign-in', async () => {
    const [{ user, pass }, { origin, approvals }] = [await granted(), await watchedSite()];
    const later = signedInBy(user, { ...SECOND_FACTOR, sign_in_attributes: { role: 'admin' } });
    await askForClaim(later, { pass }, origin);
    expect(approvals()[0].token.firebase).toEqual(decodeJwt(user.idToken).firebase);
    const strict = await site({ config: { requireSecondFactor: true } });
    expect(outcome(await askForClaim(later, { pass }, strict.origin))).toBe('second-factor-required');
  });

  test('leaves out attributes that would make the pass longer than 2,000 characters', async () => {
    const [user, { origin, approvals }] = [await account(), await watchedSite()];
    const sign_in_attributes = { groups: 'x'.repeat(1500) };
    const { pass } = await granted({ user: signedInBy(user, { ...SECOND_FACTOR, sign_in_attributes }) });
    await askForClaim(user, { pass }, origin);
    expect(pass.length).toBeLessThan(2000);
    expect(approvals()[0].token.firebase).toEqual({ ...decodeJwt(user.idToken).firebase, ...SECOND_FACTOR });
  });

  test('works with a pass as version 0.2.0 signed it', async () => {
    const [{ user, claim }, { origin, approvals }] = [await granted(), await watchedSite()];
    const pass = await new SignJWT({ uid: user.uid, claim })
      .setProtectedHeader({ alg: 'HS256' })
      .setAudience('device')
      .sign(Buffer.from(await read('desktopAuth/secret'), 'base64url'));
    expect(outcome(await askForClaim(signedInBy(user, { sign_in_provider: 'password' }), { pass }, origin))).toBe(200);
    expect(approvals()[0].token.firebase.sign_in_provider).toBe('google.com');
  });

  test('judges the address as it is now, so the same token is admitted once that is verified', async () => {
    const { origin } = await site({ config: { allowedDomains: ['example.com'] } });
    const device = await granted({ origin });
    const session = await accountCall(device, { email: newEmail() });
    const ask = async () => outcome(await askForClaim(session, { pass: device.pass }, origin));
    expect(await ask()).toBe('email-not-verified');
    await updateAccount(device.user.uid, { emailVerified: true });
    expect(await ask()).toBe(200);
    await updateAccount(device.user.uid, { email: newEmail('other.example'), emailVerified: true, validSince: '1' });
    expect(await ask()).toBe('domain-not-allowed');
  });

  test('stamps the device even when it is refused, and never brings back a removed one', async () => {
    const { user, pass, id } = await granted();
    const { origin } = await site({ hooks: { beforeApprove: () => ({ refuse: 'No.' }) } });
    const { [id]: record } = await devicesOf(user.uid);
    expect(outcome(await askForClaim(user, { pass }, origin))).toBe('refused');
    expect(await devicesOf(user.uid)).toEqual({ [id]: { ...record, lastSeenAt: expect.closeTo(Date.now(), -5) } });
    await write(`desktopAuth/devices/${user.uid}`, null);
    expect(outcome(await askForClaim(user, { pass }, origin))).toBe('device-removed');
    expect(await devicesOf(user.uid)).toEqual({});
  });
});

describe('after a revocation', () => {
  /** Gives the names of the records that are left once a device, made at `age` before it, has got its claim back. */
  async function leftBy(age, others) {
    const [{ user, pass, id }, { origin }] = [await granted(), await site()];
    const revokedAt = (decodeJwt(user.idToken).auth_time - 60) * 1000;
    await updateAccount(user.uid, { validSince: String(revokedAt / 1000) });
    const record = (name, [created, seen]) => ({
      version: 1,
      name,
      provider: 'google.com',
      createdAt: revokedAt - created,
      lastSeenAt: seen && revokedAt - seen,
    });
    const records = Object.entries(others).map(([name, ages]) => [name, record(name, ages)]);
    await write(`desktopAuth/devices/${user.uid}`, { ...Object.fromEntries(records), [id]: record('own', [age, age]) });
    await askForClaim(user, { pass }, origin);
    return new Set(Object.values(await devicesOf(user.uid)).map(({ name }) => name));
  }
  const HOUR = 3_600_000;

  test('the device that outlived it removes those that clearly did not, and leaves any in doubt', async () => {
    const ended = { seenBefore: [HOUR, 5000], neverSeen: [HOUR] };
    const inDoubt = {
      seenSince: [HOUR, -5000],
      seenThen: [HOUR, 500],
      signingIn: [5000],
      approvedAgain: [-5000, HOUR],
    };
    expect(await leftBy(HOUR, { ...ended, ...inDoubt })).toEqual(new Set(['own', ...Object.keys(inDoubt)]));
  });

  test('a newer device removes none, as one of them may have made the change', async () => {
    expect(await leftBy(-5000, { seenBefore: [HOUR, 5000] })).toEqual(new Set(['own', 'seenBefore']));
  });
});
