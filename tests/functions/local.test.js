// What the function offers for local use, and when.
import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { initializeApp } from 'firebase-admin/app';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { HOSTING_URL, PROJECT } from '../../emulator/addresses.ts';
import { databaseUrl } from '../../functions/admin.ts';
import { createDesktopAuth, signOutEverywhere, verifySignIn } from '../../functions/index.ts';
import { account, newLink, post } from '../support/backend.js';
import { freePort, serveFunction } from '../support/servers.js';
import { tempDir } from '../support/temp.js';

// With no app, the Admin SDK of this file cannot reach anything.
vi.mock('firebase-admin/app', () => ({ getApps: () => [], initializeApp: vi.fn(() => expect.unreachable()) }));
afterEach(() => vi.unstubAllEnvs());

const get = (path, origin) => post(undefined, { method: 'GET', path, origin });

test.each([
  ['FIREBASE_AUTH_EMULATOR_HOST', 'Auth is not running'],
  ['FIREBASE_DATABASE_EMULATOR_HOST', 'dev --only database'],
])('emulated without %s, all work is refused before the Admin SDK is touched', async (missing, advice) => {
  vi.stubEnv('FUNCTIONS_EMULATOR', 'true');
  for (const name of ['AUTH', 'DATABASE']) vi.stubEnv(`FIREBASE_${name}_EMULATOR_HOST`, '127.0.0.1:1');
  vi.stubEnv(missing, undefined);
  const [{ origin }, { id, key }, user] = [await serveFunction(createDesktopAuth()), await newLink(), await account()];
  const errors = [
    (await post({ v: 1, id, key }, { token: user.idToken, origin })).error,
    (await post({}, { token: user.idToken, origin, path: 'sign-out-everywhere' })).error,
    (await get('status', origin)).error,
    (await get('local', origin)).error,
    await verifySignIn(user.idToken).catch((error) => error),
    await signOutEverywhere(user.uid).catch((error) => error),
  ];
  for (const error of errors)
    expect(error).toMatchObject({ code: 'desktop-auth/emulator-missing', message: expect.stringContaining(advice) });
  expect(initializeApp).not.toHaveBeenCalled();
});

test.each([undefined, '', 'false'])('with FUNCTIONS_EMULATOR %j, the local routes are 404', async (value) => {
  vi.stubEnv('FUNCTIONS_EMULATOR', value);
  const { origin } = await serveFunction(createDesktopAuth());
  for (const path of ['local', 'local/auth/emulator/auth/handler?apiKey=a&providerId=b']) {
    expect((await get(path, HOSTING_URL)).status).toBe(200);
    expect((await get(path, origin)).status).toBe(404);
  }
});

test('the Auth emulator’s admin calls are not passed on', async () => {
  const query = `local/auth/identitytoolkit.googleapis.com/v1/projects/${PROJECT}/accounts:query`;
  expect((await post({}, { token: 'owner', path: query })).status).toBeGreaterThanOrEqual(400);
  expect((await get(`local/auth/emulator/v1/projects/${PROJECT}/oobCodes`)).status).toBe(404);
});

test('only GET and POST below local/auth are passed on', async () => {
  const call = 'identitytoolkit.googleapis.com/v1/accounts:signUp';
  const answers = [
    await post({}, { path: `local/auth/${call}`, method: 'PUT' }),
    await post({}, { path: `local/else/${call}` }),
  ];
  expect(answers.map(({ error }) => error?.code)).toEqual(Array(2).fill('desktop-auth/not-found'));
});

async function emulatedError() {
  vi.stubEnv('FUNCTIONS_EMULATOR', 'true');
  return (await get('local', (await serveFunction(createDesktopAuth())).origin)).error;
}

test.each(['Auth', 'Database'])('the local route says so when the %s emulator has stopped', async (name) => {
  const host = `127.0.0.1:${await freePort()}`;
  vi.stubEnv('DESKTOP_AUTH_DEV', '1');
  vi.stubEnv(`FIREBASE_${name.toUpperCase()}_EMULATOR_HOST`, host);
  expect(await emulatedError()).toMatchObject({
    code: 'desktop-auth/emulator-missing',
    detail: `${name} does not answer at ${host}.`,
  });
});

test('the way to the Auth emulator says so too when that has stopped', async () => {
  vi.stubEnv('FUNCTIONS_EMULATOR', 'true');
  vi.stubEnv('FIREBASE_AUTH_EMULATOR_HOST', `127.0.0.1:${await freePort()}`);
  const { origin } = await serveFunction(createDesktopAuth());
  expect((await get('local/auth/emulator/auth/handler', origin)).error.code).toBe('desktop-auth/emulator-missing');
});

test('the local route passes on what the installed package says of a stale copy', async () => {
  const dir = tempDir();
  const cli = join(dir, 'node_modules/firebase-desktop-auth/dist/cli');
  mkdirSync(cli, { recursive: true });
  writeFileSync(join(cli, 'stale.js'), "exports.findStaleCopy = () => 'See site.';");
  const cwd = vi.spyOn(process, 'cwd').mockReturnValue(dir);
  onTestFinished(() => cwd.mockRestore());
  expect(await emulatedError()).toMatchObject({ code: 'desktop-auth/stale-copy', detail: 'See site.' });
});

test('a deployed function that knows no database says how to give it one', () => {
  onTestFinished(() => initializeApp.mockReset());
  initializeApp.mockReturnValue({ options: {} });
  expect(databaseUrl).toThrow('give initializeApp a databaseURL');
});

test.each(['delete process.versions.node', "process.versions.electron = '45.0.0'"])(
  'the function does not load after %s',
  (change) => {
    const file = new URL('../../functions/only-server.ts', import.meta.url);
    const { stderr } = spawnSync(process.execPath, ['-e', `${change}; import('${file}')`], { encoding: 'utf8' });
    expect(stderr).toContain('firebase-desktop-auth/functions is for a server');
  },
);
