import { expect, onTestFinished, test } from 'vitest';
import { PROJECT } from '../../emulator/addresses.ts';
import { account, authApi, devicesOf, newLink, post, read, updateAccount, write } from '../support/backend.js';
import { captureLog } from '../support/log.js';
import { site } from '../support/servers.js';
import { granted, outcome } from './granted.js';

const remove = (pass, origin) => post({ v: 1, pass }, { path: 'remove-device', origin });

test('a pass sent through Hosting removes its own device alone, and sent again changes nothing', async () => {
  const kept = await granted();
  const { pass, user } = await granted({ user: kept.user });
  expect([(await remove(pass)).text, Object.keys(await devicesOf(user.uid))]).toEqual(['{}', [kept.id]]);
  const before = await read('');
  expect([(await remove(pass)).text, await read('')]).toEqual(['{}', before]);
});

test.each([
  ['revoked', (uid) => updateAccount(uid, { validSince: String(Math.ceil(Date.now() / 1000) + 5) })],
  ['disabled', (uid) => updateAccount(uid, { disableUser: true })],
  ['deleted', (uid) => authApi(`projects/${PROJECT}/accounts:delete`, { localId: uid })],
])('a pass removes the device of a %s user, and the log says whose it was', async (_, change) => {
  const [{ pass, user, id }, { origin }] = [await granted(), await site()];
  await change(user.uid);
  const log = captureLog();
  expect([outcome(await remove(pass, origin)), await devicesOf(user.uid)]).toEqual([200, {}]);
  expect(log.entries()).toEqual([
    { action: 'remove-device', decision: 'allowed', uid: user.uid, provider: 'google.com', deviceId: id },
  ]);
});

test('anything but a device’s pass is refused, and nothing is written', async () => {
  const [own, other, { id, key }, { origin }] = [await granted(), await granted(), await newLink(), await site()];
  const forLink = await post({ v: 1, id, key }, { path: 'prepare', token: (await account()).idToken });
  const edited = own.pass.split('.').with(1, other.pass.split('.')[1]).join('.');
  const before = await read('');
  for (const pass of [undefined, '', 7, [own.pass], own.id, own.idToken, edited, forLink.pass])
    expect(outcome(await remove(pass, origin))).toBe('invalid-token');
  expect(await read('')).toEqual(before);
});

test('a project that has no key for passes gets none from this route', async () => {
  const [{ pass }, { origin }, secret] = [await granted(), await site(), await read('desktopAuth/secret')];
  onTestFinished(() => write('desktopAuth/secret', secret));
  await write('desktopAuth/secret', null);
  expect([outcome(await remove(pass, origin)), await read('desktopAuth/secret')]).toEqual(['invalid-token', null]);
});
