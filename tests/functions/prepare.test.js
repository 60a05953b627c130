// The two routes that the page calls to link or reauthenticate.
import { decodeJwt } from 'jose';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { PROJECT } from '../../emulator/addresses.ts';
import { accountHash } from '../../protocol/account.ts';
import {
  account,
  approve,
  authApi,
  devicesOf,
  newLink,
  nodeOf,
  post,
  uidOf,
  updateAccount,
  withClaims,
} from '../support/backend.js';
import { site } from '../support/servers.js';
import { outcome, signedInBy, spend } from './granted.js';

const NEW = { result: { isNewUser: true } };

/** An attempt on a site of its own. `naming` gives the field by which a reauthentication names its account. */
async function attempt(config) {
  const [{ id, key }, { origin }] = [await newLink(), await site({ config })];
  const send = (path, { idToken }, more) => post({ v: 1, id, key, ...more }, { path, token: idToken, origin });
  return {
    id,
    send,
    naming: async (uid) => ({ account: await accountHash(id, uid) }),
    link: (pass) => send('link', {}, { pass, result: { providerId: 'google.com' } }),
  };
}

describe('prepare', () => {
  test.each([
    ['to link, which the page calls new', 'deleted', () => NEW],
    ['to link, which the page does not call new', 'kept', () => ({ result: {} })],
    ['that the reauthentication names', 'kept', async (naming, uid) => ({ ...NEW, ...(await naming(uid)) })],
    ['that it does not name', 'deleted', async (naming) => ({ ...NEW, ...(await naming('other')) })],
  ])('finds a young account %s, and it is %s', async (_, fate, fields) => {
    const [user, { send, naming }] = [await account(), await attempt()];
    await send('prepare', user, await fields(naming, user.uid));
    expect(await uidOf(user.email)).toBe(fate === 'kept' ? user.uid : undefined);
  });

  test('deletes a tenant’s temporary account in that tenant', async () => {
    const { tenantId } = await authApi(`projects/${PROJECT}/tenants`, {}, { version: 'v2' });
    const [user, { send }] = [await account({ tenantId }), await attempt()];
    expect(outcome(await send('prepare', user, NEW))).toBe(200);
    const { users } = await authApi(`projects/${PROJECT}/tenants/${tenantId}/accounts:lookup`, { localId: [user.uid] });
    expect(users).toBeUndefined();
  });

  test('gives no pass for an old sign-in, a provider that is not listed or another domain', async () => {
    const [user, { send }] = [await account(), await attempt({ allowedDomains: ['acme.example'] })];
    await updateAccount(user.uid, { validSince: '1' });
    const old = { idToken: withClaims(user.idToken, { auth_time: decodeJwt(user.idToken).auth_time - 660 }) };
    const callers = [old, signedInBy(user, { sign_in_provider: 'github.com' }), user];
    expect((await Promise.all(callers.map((caller) => send('prepare', caller)))).map(outcome)).toEqual([
      'stale-sign-in',
      'provider-not-allowed',
      'domain-not-allowed',
    ]);
  });
});

test.each(['prepare', 'approve'])(
  '%s tells the app of another account than the named one, within the limit',
  async (path) => {
    const [user, { id, send, naming }] = [await account(), await attempt({ approvalsPerMinute: 1 })];
    const ask = async () => outcome(await send(path, user, await naming('other')));
    expect([await ask(), await ask()]).toEqual(['user-mismatch', 'too-many-approvals']);
    expect([(await nodeOf(id)).error, await devicesOf(user.uid)]).toEqual(['desktop-auth/user-mismatch', {}]);
  },
);

describe('link', () => {
  test('takes a pass as often as the account may approve, and for 10 minutes', async () => {
    const { send, link } = await attempt({ approvalsPerMinute: 1 });
    const { pass } = await send('prepare', await account());
    expect([outcome(await link(pass)), outcome(await link(pass))]).toEqual([200, 'too-many-approvals']);
    vi.setSystemTime(Date.now() + 601_000);
    onTestFinished(() => void vi.useRealTimers());
    expect(outcome(await link(pass))).toBe('stale-sign-in');
  });

  test('takes 60 requests a minute that have no pass', async () => {
    const { link } = await attempt();
    await spend('desktop-auth-link', 59);
    expect([outcome(await link()), outcome(await link())]).toEqual([200, 'too-many-approvals']);
  });

  test('leaves a node that another account has approved', async () => {
    const [{ id, link }, { key }] = [await attempt(), await newLink()];
    await approve({ id, key }, await account(), (await site()).origin);
    const before = await nodeOf(id);
    expect([outcome(await link()), await nodeOf(id)]).toEqual(['already-approved', before]);
  });
});
