import { once } from 'node:events';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { NO_KEYRING, startKeyring } from '../support/keyring.js';
import { start } from '../support/process.js';
import { tempDir } from '../support/temp.js';
import { A, B, KEY } from './saved-users.js';

const json = JSON.stringify;

/** Runs a program that has `storage`, on the file given or else on the keychain. */
const program = (body, { file = '', env }) =>
  start(
    process.execPath,
    [
      '--input-type=module',
      '-e',
      `import { keychainStorage } from './desktop/node/keychain.ts';
       import { createAuthStorage } from './desktop/system/auth-storage.ts';
       import { plainFileStorage } from './desktop/system/file-storage.ts';
       const [KEY, A, B, file] = ${json([KEY, json(A), json(B), file])};
       const storage = createAuthStorage(file ? plainFileStorage(file) : keychainStorage);
       ${body}`,
    ],
    { env },
  );
const keychain = async () => ({ env: { XDG_CONFIG_HOME: tempDir(), ...(await startKeyring()) } });

describe.skipIf(process.platform !== 'linux')('on Linux, where tests can make a keyring', () => {
  test.each([
    ['a file', () => ({ file: join(tempDir(), 'saved.json') })],
    ['the keychain', keychain],
  ])('a process hears of another’s sign-out in %s, and watching does not keep it alive', async (_, placeOf) => {
    const place = await placeOf();
    const watcher = program(
      `await storage.set(KEY, A, await storage.get(KEY));
       storage.watch(async (key) => console.log('now', await storage.get(key)));
       process.stdin.resume();
       console.log('watching');`,
      place,
    );
    await watcher.prints(/watching/);
    await program('await storage.set(KEY, undefined, A);', place).exit;
    await watcher.prints(/now undefined/);
    watcher.child.stdin.end();
    expect(await once(watcher.child, 'close')).toEqual([0, null]);
  });

  test('a switch of account while the keychain is out of reach removes the old one once it is back', async () => {
    const { env } = await keychain();
    const run = async (body, own) => (await program(body, { env: { ...env, ...own } }).exit).all.trim();
    const read = 'console.log(await storage.get(KEY));';
    await run('await storage.set(KEY, A);');
    await run('await storage.set(KEY, undefined, await storage.get(KEY));', NO_KEYRING);
    expect(await run(read)).toBe(json(A));
    await run('await storage.set(KEY, B);', NO_KEYRING);
    expect([await run(read), await run(read, { XDG_CONFIG_HOME: tempDir() })]).toEqual(['undefined', 'undefined']);
    await run('await storage.set(KEY, B);');
    expect(await run(read)).toBe(json(B));
  });
});
