import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deleteApp } from 'firebase/app';
import { signOut } from 'firebase/auth';
import { describe, expect, test } from 'vitest';
import { persistenceOver } from '../../desktop/client/firebase/persistence.ts';
import { filePersistence, willRememberSignIn } from '../../desktop/node/index.ts';
import { newAuth, signedIn } from '../support/client.js';
import { tempDir } from '../support/temp.js';

const newFile = () => join(tempDir(), 'saved.json');

describe('the contract with Firebase Auth', () => {
  test('a sign-in is saved, found by the next start, and removed by signing out', async () => {
    const file = newFile();
    const { auth, user } = await signedIn({ auth: newAuth({ name: 'app', persistence: filePersistence(file) }) });
    await deleteApp(auth.app);

    const next = newAuth({ name: 'app', persistence: filePersistence(file) });
    await next.authStateReady();
    expect(next.currentUser.uid).toBe(user.uid);
    await signOut(next);
    expect(JSON.parse(readFileSync(file))).toEqual({ version: 1, entries: {} });
  });

  test('a change that the store reports reaches Auth', async () => {
    const values = new Map();
    let report;
    const store = {
      get: async (key) => values.get(key),
      set: async (key, value) => values.set(key, value),
      remembers: async () => true,
      watch: (onChange) => (report = onChange),
    };
    const { auth } = await signedIn({ auth: newAuth({ persistence: persistenceOver(store) }) });
    const [key] = [...values].find(([, value]) => value);
    values.delete(key);
    report(key);
    await expect.poll(() => auth.currentUser).toBeNull();
  });
});

test('a saved file that cannot be written leaves the sign-in in memory, and says so', async () => {
  const blocker = newFile();
  writeFileSync(blocker, '');
  const persistence = filePersistence(join(blocker, 'saved.json'));
  const { auth, user } = await signedIn({ auth: newAuth({ persistence }) });
  expect([auth.currentUser.uid, await willRememberSignIn(persistence)]).toEqual([user.uid, false]);
});
