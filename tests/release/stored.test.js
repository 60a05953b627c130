// Today's code opens what each release stored. README.md says how the files were made.
import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { signOut, updatePassword } from 'firebase/auth';
import { describe, expect, test } from 'vitest';
import { filePersistence, onDevicesChanged } from '../../desktop/node/index.ts';
import { AUTH_URL, HOSTING_URL, PROJECT, SIGN_IN_URL } from '../../emulator/addresses.ts';
import { readJson } from '../../project/json.ts';
import { readConfig } from '../../project/settings.ts';
import { LOCAL } from '../../scripts/build/app.ts';
import { ROOT } from '../../scripts/paths.ts';
import { claimOf, deviceIds } from '../support/account.js';
import { authApi, updateAccount, write } from '../support/backend.js';
import { newAuth } from '../support/client.js';
import { startKeyring } from '../support/keyring.js';
import { cli, start } from '../support/process.js';
import { forward, serve } from '../support/servers.js';
import { FIXTURE, openFixture, tempDir } from '../support/ui.js';
import { RELEASES, V0_1, V0_2, claimedDevice, liveClaims } from './release.js';

const onLinux = test.skipIf(process.platform !== 'linux');
/** The order in which a release's programs signed in. 0.1.0 has the first three. */
const PROGRAMS = ['app', 'command', 'file', 'main', 'large'];

/** Puts a release's account, devices and key on the stack, and gives copies of its files. */
async function restore({ version }) {
  const path = (name = '') => join(import.meta.dirname, 'stored', version, name);
  const [account, devices] = [readJson(path('account.json')), readJson(path('devices.json'))];
  const { localId: uid, email, displayName } = account;
  const ids = Object.keys(devices).sort((a, b) => devices[a].createdAt - devices[b].createdAt);
  const idOf = (program) => ids[PROGRAMS.indexOf(program)];

  // The emulator's refresh tokens name their account, so they work again once it is back.
  await authApi(`projects/${PROJECT}/accounts:batchCreate`, { users: [account], allowOverwrite: true });
  await updateAccount(uid, { validSince: '0' });
  await write(`desktopAuth/devices/${uid}`, devices);
  if (existsSync(path('secret.json')))
    await write('desktopAuth/secret', JSON.parse(readFileSync(path('secret.json'), 'utf8')));

  function folderWith(names, place = '') {
    const dir = tempDir();
    for (const name of names.filter((file) => existsSync(path(file)))) cpSync(path(name), join(dir, place, name));
    return dir;
  }

  async function expectTokenOf(program, idToken) {
    const desktopAuth = { deviceId: idOf(program), provider: 'google.com' };
    expect(await liveClaims(idToken)).toMatchObject({ uid, desktopAuth });
  }

  const expectDevicesBut = (gone) =>
    expect.poll(async () => (await deviceIds(uid)).sort()).toEqual(ids.filter((id) => id !== idOf(gone)).sort());

  return {
    path,
    account,
    devices,
    idOf,
    folderWith,
    expectDevicesBut,
    user: { uid, email, displayName },
    keyring: () => startKeyring(folderWith(['login.keyring'], 'keyrings')),
    profile: () =>
      folderWith(
        ['.json', '-main.json', '-keyring'].map((end) => `firebase-desktop-auth${end}`),
        'data',
      ),
    /** The token is of this program's device, and no device has come or gone. */
    async expectDeviceKept(program, idToken) {
      await expectTokenOf(program, idToken);
      await expectDevicesBut();
    },
    /** The same after a new password, which ends the sessions of the other devices and so removes them. */
    async expectOnlyDevice(program, idToken) {
      await expectTokenOf(program, idToken);
      await expect.poll(() => deviceIds(uid)).toEqual([idOf(program)]);
    },
  };
}

const LIBSECRET = ['--password-store=gnome-libsecret'];

async function openSavedApp(profile, env, settings) {
  const launched = await openFixture(settings, { profile, env, args: LIBSECRET });
  await launched.window.waitForFunction('window.auth');
  await launched.window.evaluate('auth.authStateReady()');
  return { ...launched, freshToken: () => launched.window.evaluate('auth.currentUser.getIdToken(true)') };
}

async function openSavedFile(stored) {
  const { apiKey } = readJson(stored.path('login.json')).firebase;
  const persistence = filePersistence(join(stored.folderWith(['sign-in.json']), 'sign-in.json'));
  const auth = newAuth({ persistence, apiKey, name: 'firebase-desktop-auth-cli' });
  await auth.authStateReady();
  return auth;
}

describe.each(RELEASES)('of $version', (release) => {
  onLinux('an Electron app’s sign-in opens with its device, which signOut removes (Linux only)', async () => {
    const stored = await restore(release);
    const { window, freshToken } = await openSavedApp(stored.profile(), await stored.keyring());
    expect(await window.evaluate('auth.currentUser.toJSON()')).toMatchObject(stored.user);
    await stored.expectDeviceKept('app', await freshToken());
    await window.evaluate('signOut(auth)');
    await stored.expectDevicesBut('app');
  });

  onLinux('that sign-in keeps its device through updatePassword and a restart (Linux only)', async () => {
    const stored = await restore(release);
    const [profile, keyring] = [stored.profile(), await stored.keyring()];
    // The function's answers come only after the account call.
    const [asked, changed] = [Promise.withResolvers(), Promise.withResolvers()];
    const { origin } = await serve(async (request, response) => {
      const { status, headers, body } = await forward(request, HOSTING_URL);
      asked.resolve();
      await changed.promise;
      response.writeHead(status, headers).end(body);
    });
    const first = await openSavedApp(profile, keyring, { signInUrl: `${origin}/desktop-sign-in` });
    // 0.1.0 saved no pass, so the app asks for one as it starts. Later releases have only the one that they saved.
    if (release === V0_1) await asked.promise;
    await first.window.evaluate('void watchDevice(auth)');
    await first.window.evaluate(`updatePassword(auth.currentUser, 'a new password')`);
    changed.resolve();
    await expect.poll(() => claimedDevice(first.window)).toBe(stored.idOf('app'));
    await first.close();

    await stored.expectOnlyDevice('app', await (await openSavedApp(profile, keyring)).freshToken());
  });

  onLinux('the command opens its login.json and its keychain entry (Linux only)', async () => {
    const stored = await restore(release);
    const env = {
      XDG_CONFIG_HOME: stored.folderWith(['login.json'], 'firebase-desktop-auth'),
      ...(await stored.keyring()),
    };
    expect(JSON.parse((await cli(['whoami', '--json'], { env })).stdout)).toMatchObject(stored.user);
    await stored.expectDevicesBut();
    expect(await cli(['logout'], { env })).toMatchObject({ status: 0, all: 'Signed out.\n' });
    await stored.expectDevicesBut('command');
  });

  test('a terminal program’s file opens, and lists the device records whole', async () => {
    const stored = await restore(release);
    const auth = await openSavedFile(stored);
    expect(auth.currentUser).toMatchObject(stored.user);
    await stored.expectDeviceKept('file', await auth.currentUser.getIdToken(true));

    const listed = Promise.withResolvers();
    const stop = onDevicesChanged(auth, listed.resolve, listed.reject);
    expect(await listed.promise.finally(stop)).toMatchObject(
      Object.entries(stored.devices)
        .map(([id, { version: _version, ...fields }]) => ({ ...fields, id, current: id === stored.idOf('file') }))
        .sort((a, b) => b.lastSeenAt - a.lastSeenAt),
    );
  });

  test('the config opens, and each setting that it leaves out has the default that it had', async () => {
    const { path } = await restore(release);
    expect(readConfig(path())).toMatchObject({
      ...readJson(path('desktop-auth.config.json')),
      allowedDomains: [],
      requireSecondFactor: false,
      typedCode: true,
      allowedOrigins: [],
      approvalsPerMinute: 10,
      maxDevices: 20,
      maxInstances: 10,
      region: 'us-central1',
    });
  });
});

describe('of 0.2.0 alone', () => {
  test('the pass and the address in a terminal program’s file get the claim back, and signOut removes the device', async () => {
    const stored = await restore(V0_2);
    const auth = await openSavedFile(stored);
    await updatePassword(auth.currentUser, 'a new password');
    await expect.poll(() => claimOf(auth)).toBeDefined();
    await stored.expectOnlyDevice('file', await auth.currentUser.getIdToken());
    await signOut(auth);
    await expect.poll(() => deviceIds(stored.user.uid)).toEqual([]);
  });

  onLinux('the main process’s sign-in opens, and its pass gets the claim back (Linux only)', async () => {
    const [stored, dir] = [await restore(V0_2), tempDir()];
    cpSync(join(ROOT, 'tests/fixtures/main-process'), dir, { recursive: true });
    // The app's name finds its key in the keyring.
    cpSync(join(FIXTURE, 'package.json'), join(dir, 'package.json'));
    for (const name of ['package.json', 'dist/cjs'])
      cpSync(join(ROOT, name), join(dir, 'node_modules/firebase-desktop-auth', name), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules/firebase'), join(dir, 'node_modules/firebase'));
    const { app } = await openFixture(
      { settings: { signInUrl: SIGN_IN_URL }, firebase: LOCAL.firebase, authEmulator: AUTH_URL },
      { dir, profile: stored.profile(), env: await stored.keyring(), args: LIBSECRET },
    );
    expect(await app.evaluate('auth.authStateReady().then(() => auth.currentUser.toJSON())')).toMatchObject(
      stored.user,
    );
    await app.evaluate(`firebaseAuth.updatePassword(auth.currentUser, 'a new password')`);
    await expect.poll(() => app.evaluate('auth.currentUser.getIdTokenResult()')).toHaveProperty('claims.desktopAuth');
    await stored.expectOnlyDevice('main', await app.evaluate('auth.currentUser.getIdToken()'));
  });

  onLinux('a keychain entry that is in parts opens whole (Linux only)', async () => {
    const stored = await restore(V0_2);
    const program = `
      import { keychainPersistence } from 'firebase-desktop-auth/node';
      import { initializeApp } from 'firebase/app';
      import { connectAuthEmulator, initializeAuth } from 'firebase/auth';
      const app = initializeApp(${JSON.stringify(LOCAL.firebase)});
      const auth = initializeAuth(app, { persistence: keychainPersistence });
      connectAuthEmulator(auth, '${AUTH_URL}', { disableWarnings: true });
      await auth.authStateReady();
      const token = await auth.currentUser.getIdToken(true);
      process.stdout.write(JSON.stringify({ user: auth.currentUser, token }), () => process.exit());`;
    const env = await stored.keyring();
    const ended = await start(process.execPath, ['--input-type=module', '--eval', program], { env }).exit;
    expect(ended).toMatchObject({ status: 0, stderr: '' });
    const { user, token } = JSON.parse(ended.stdout);
    expect(user).toMatchObject({ ...stored.user, photoURL: stored.account.photoUrl });
    await stored.expectDeviceKept('large', token);
  });

  onLinux(
    'on a desktop that Chromium does not know, a profile with the note of its keyring opens (Linux only)',
    async () => {
      const stored = await restore(V0_2);
      const env = { ...(await stored.keyring()), XDG_CURRENT_DESKTOP: 'sway', DESKTOP_SESSION: 'sway' };
      const { window } = await openFixture({ passwordStore: null }, { profile: stored.profile(), env });
      await window.waitForFunction('window.auth');
      expect(await window.evaluate('auth.authStateReady().then(() => auth.currentUser.toJSON())')).toMatchObject(
        stored.user,
      );
    },
  );
});
