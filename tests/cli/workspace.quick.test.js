// Projects whose app is in a folder below firebase.json, and the rules that such projects have already.
import { execSync } from 'node:child_process';
import { cpSync, existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { newProject } from '../support/in-process.js';
import { start } from '../support/process.js';
import { EXISTING } from '../support/project.js';

const APP = 'apps/my desktop';
const BELOW = `${APP}/node_modules/firebase-desktop-auth`;

function workspace(files) {
  const project = newProject({
    ...EXISTING,
    'package.json': { name: 'root', private: true },
    [`${APP}/package.json`]: { productName: 'Below' },
    [`${APP}/build/icon.svg`]: '<svg></svg>',
    ...files,
  });
  for (const name of ['dist', 'package.json']) cpSync(name, join(project.dir, BELOW, name), { recursive: true });
  const main = join(project.dir, BELOW, 'dist/cli/main.js');
  // The function's packages, without this package.
  for (const name of ['firebase-admin', 'firebase-functions']) project.write(`node_modules/${name}/package.json`, {});
  // As pnpm's launcher sets it.
  project.write('node_modules/.pnpm/node_modules/firebase-desktop-auth/package.json', {});
  const env = { NODE_PATH: join(project.dir, 'node_modules/.pnpm/node_modules') };
  const runIn = (dir, ...args) => start(process.execPath, [main, ...args], { cwd: join(project.dir, dir), env }).exit;
  return { ...project, runIn };
}

test('commands in an app’s folder use the project above, and a deploy there runs the app’s copy', async () => {
  const project = workspace({ 'pnpm-workspace.yaml': 'packages: [apps/*]' });
  expect(await project.runIn(APP, 'init', '--yes')).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/pnpm install/),
  });
  expect(existsSync(join(project.dir, APP, 'firebase.json'))).toBe(false);
  expect(project.json('desktop-auth.config.json')).toMatchObject({ appName: 'Below', logo: `${APP}/build/icon.svg` });
  expect(project.json('package.json').devDependencies).toEqual({ 'firebase-desktop-auth': `link:${BELOW}` });

  rmSync(join(project.dir, 'dist'), { recursive: true });
  execSync(project.json('firebase.json').hosting.predeploy.at(-1), { cwd: project.dir });
  expect(project.text('dist/desktop-sign-in/config.json')).toContain('Below');
  for (const args of [['doctor'], ['rules', 'check'], ['sync']])
    expect((await project.runIn(APP, ...args)).status, args[0]).toBe(0);
  expect((await project.runIn(APP, 'init')).stdout).toContain('nothing to change');
});

test('a firebase.json outside the app’s repository is not its project', async () => {
  const project = workspace({ [`${APP}/.git/HEAD`]: '' });
  expect((await project.runIn(APP, 'init', '--dry-run')).stdout).toContain('--- /dev/null\n+++ firebase.json');
});

test('run from the root, where the package is not, init and doctor say that a deploy cannot run it', async () => {
  const project = workspace();
  const advice = expect.stringMatching(/where the package is not installed[^]*run init in the app’s folder/);
  expect(await project.runIn('.', 'init', '--yes')).toMatchObject({ status: 0, stderr: advice });
  expect(await project.runIn('.', 'doctor')).toMatchObject({ status: 1, stdout: advice });
});

const cloudRules = (condition) => `service cloud.firestore {
  // Not sign_in_provider == 'password'.
  match /a/{b} { allow read: if ${condition}; }
  match /c/{d} { allow read: if request.auth.token.firebase.sign_in_provider != "anonymous"; }
}`;

test('init and doctor name each rule that tests the provider or the second factor, until it is replaced', async () => {
  const files = (firestore, storage, database) => ({
    'f.rules': cloudRules(`${firestore} == 'google.com'`),
    's.rules': cloudRules(`${storage} != null`),
    'db.json': { rules: { a: { '.read': `${database} === 'google.com'` } } },
  });
  const project = newProject({
    'firebase.json': {
      firestore: { rules: 'f.rules' },
      storage: [{ rules: 's.rules' }],
      database: { rules: 'db.json' },
    },
    ...files(
      'request.auth.token.firebase.sign_in_provider',
      "request.auth.token.firebase['sign_in_second_factor']",
      'auth.token.firebase.sign_in_provider',
    ),
  });
  const places =
    /f\.rules:3:61 tests the provider[^]*s\.rules:3:62 tests the second factor[^]*db\.json:4:\d+ tests the prov/;
  expect((await project.run('init', '--yes')).stderr).toMatch(places);
  const warnings = async () =>
    JSON.parse((await project.run('doctor', '--json')).stdout).files.filter(({ status }) => status === 'warning');
  const found = await warnings();
  expect(found.map(({ problem }) => problem).join()).toMatch(places);

  const replacements = found.map(({ fix }) => fix.split('place: ')[1]);
  for (const [name, text] of Object.entries(files(...replacements))) project.write(name, text);
  expect(await warnings()).toEqual([]);
});
