// Two accounts at once, each in a Firebase app of its own.
import { join } from 'node:path';
import { signOut, updateCurrentUser } from 'firebase/auth';
import { expect, test } from 'vitest';
import { filePersistence } from '../../desktop/node/index.ts';
import { deviceIds } from '../support/account.js';
import { desktop, newAuth } from '../support/client.js';
import { tempDir } from '../support/temp.js';

test('moving a user to the other app is refused, both keep their devices, and each signs out alone', async () => {
  const persistence = filePersistence(join(tempDir(), 'saved.json'));
  const [work, home] = [
    await desktop({ auth: newAuth({ persistence }) }),
    await desktop({ auth: newAuth({ persistence }) }),
  ];
  for (const target of [home.auth, newAuth({ persistence })])
    await expect(updateCurrentUser(target, work.auth.currentUser)).rejects.toThrow('Sign in on each app');
  const state = () =>
    Promise.all([work, home].map(async ({ auth, user }) => [auth.currentUser?.uid, await deviceIds(user.uid)]));
  expect(await state()).toEqual([
    [work.user.uid, [work.id]],
    [home.user.uid, [home.id]],
  ]);
  await signOut(work.auth);
  await expect.poll(state).toEqual([
    [undefined, []],
    [home.user.uid, [home.id]],
  ]);
});

test('an Auth that keeps no device may hold a copy, and give it back', async () => {
  const [{ auth, user, id }, other] = [await desktop(), newAuth()];
  await updateCurrentUser(other, auth.currentUser);
  await updateCurrentUser(auth, other.currentUser);
  await signOut(other);
  expect([auth.currentUser.uid, await deviceIds(user.uid)]).toEqual([user.uid, [id]]);
});
