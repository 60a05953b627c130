// Today's client against each release's whole backend, and then against the same project upgraded.
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { signOut, updatePassword } from 'firebase/auth';
import { beforeAll, expect, test } from 'vitest';
import {
  linkWithBrowser,
  reauthenticateWithBrowser,
  signInWithBrowser,
  signOutDevice,
} from '../../desktop/node/index.ts';
import { SIGN_IN_URL } from '../../emulator/addresses.ts';
import { ROOT } from '../../scripts/paths.ts';
import { RELEASES, V0_1, V0_2, releasedProject, startReleasedCli, unpackReleases } from '../release/release.js';
import { claimOf, deviceIds, guest } from '../support/account.js';
import { devicesOf, newEmail, uidOf } from '../support/backend.js';
import { desktop, newAuth } from '../support/client.js';
import { startCli } from '../support/process.js';
import { button, chromiumTabs, toConsent } from '../support/ui.js';

const openTab = chromiumTabs();
beforeAll(unpackReleases);

async function theirProject(release) {
  const project = await releasedProject(release, { appName: 'Their Notes' }, { 'package.json': { name: 'their-app' } });
  symlinkSync(join(ROOT, 'node_modules'), join(project.dir, 'node_modules'), 'junction');
  return project;
}

const options = { signInUrl: SIGN_IN_URL, terminal: false };

/** Starts the release's stack, and signs a new program in through its page. */
async function signInOnBackendOf(release) {
  const project = await theirProject(release);
  await startReleasedCli(release, ['dev'], { cwd: project.dir }).prints(/Stack ready/);
  const auth = newAuth();
  const link = Promise.withResolvers();
  const signingIn = signInWithBrowser(auth, { ...options, openBrowser: link.resolve });
  const page = await openTab(await link.promise);
  const email = await toConsent(page);
  await button(page, 'Continue').click();
  const { user } = await signingIn;
  const { token, claims } = await user.getIdTokenResult();
  expect([user.email, claims.plan]).toEqual([email, 'their-plan']);
  return { auth, user, token, claims };
}

test('on the backend of 0.1.0 a new program signs in, and is told what that backend lacks', async () => {
  const { auth, user, token, claims } = await signInOnBackendOf(V0_1);
  const opened = [];
  const asking = { ...options, openBrowser: (url) => opened.push(url) };
  const outdated = { code: 'desktop-auth/backend-outdated' };
  await expect(linkWithBrowser(auth, asking)).rejects.toMatchObject(outdated);
  await expect(reauthenticateWithBrowser(auth, asking)).rejects.toMatchObject(outdated);
  await expect(signInWithBrowser(auth, { ...asking, provider: 'google.com', scopes: ['email'] })).rejects.toMatchObject(
    outdated,
  );
  expect(opened).toEqual([]);
  expect(auth.currentUser).toBe(user);
  expect(await user.getIdToken()).toBe(token);
  expect(Object.keys(await devicesOf(user.uid))).toEqual([claims.desktopAuth.deviceId]);

  await signOutDevice(auth);
  expect(await devicesOf(user.uid)).toEqual({});
});

test('on the backend of 0.2.0 a new program signs in, links, reauthenticates, and leaves no record as it signs out', async () => {
  const first = await signInOnBackendOf(V0_2);
  await signOutDevice(first.auth);
  expect(await deviceIds(first.user.uid)).toEqual([]);

  const { approveSignIn } = await import(pathToFileURL(join(V0_2.dir, 'dist/esm/testing.js')));
  const [{ auth, user }, email] = [await guest(), newEmail()];
  function inBrowser(call) {
    const link = Promise.withResolvers();
    return Promise.all([
      call(auth, { ...options, openBrowser: link.resolve }),
      link.promise.then((url) => approveSignIn(url, { email })),
    ]);
  }
  await inBrowser(linkWithBrowser);
  expect([await uidOf(email), await deviceIds(user.uid)]).toEqual([user.uid, [(await claimOf(auth)).deviceId]]);
  await inBrowser(reauthenticateWithBrowser);
  const { deviceId } = await claimOf(auth);
  await expect.poll(() => deviceIds(user.uid)).toEqual([deviceId]);

  await updatePassword(auth.currentUser, 'a new password');
  await expect.poll(() => claimOf(auth)).toMatchObject({ deviceId });
  await signOut(auth);
  await expect.poll(() => deviceIds(user.uid)).toEqual([]);
});

test.each(RELEASES)(
  'after sync, today’s function runs with the project’s hook and the rules of $version',
  async (release) => {
    const project = await theirProject(release);
    expect(await project.run('sync')).toMatchObject({ status: 0 });
    await startCli(['dev'], { cwd: project.dir }).prints(/Stack ready/);
    const { auth } = await desktop();
    expect((await auth.currentUser.getIdTokenResult()).claims.plan).toBe('their-plan');
    expect(await (await fetch(`${SIGN_IN_URL}/config.json`)).json()).toMatchObject({
      appName: 'Their Notes',
      revision: expect.any(Number),
    });
  },
);
