import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createLock } from '../../desktop/system/lock.ts';
import { filePersistence } from '../../desktop/node/index.ts';
import { pause } from '../../protocol/wait.ts';
import { start } from '../support/process.js';
import { tempDir } from '../support/temp.js';

const run = (body, path) =>
  start(process.execPath, [
    '--input-type=module',
    '-e',
    `import { createLock } from './desktop/system/lock.ts';
     const withLock = createLock(() => process.argv[1]);
     ${body}`,
    path,
  ]);

test('a lock has one holder for as long as it lives, and is free once that one is killed', async () => {
  const path = join(tempDir(), 'lock');
  const holder = run(`withLock(() => new Promise(() => { console.log('held'); setInterval(() => {}, 1000); }))`, path);
  await holder.prints(/held/);
  const entered = createLock(() => path)(async () => 'entered');
  // Longer than the 5 s after which 0.2.0 broke a lock.
  expect(await Promise.race([entered, pause(5500)])).toBeUndefined();
  holder.child.kill('SIGKILL');
  expect(await entered).toBe('entered');
});

test('a lock that is held keeps no process alive', async () => {
  const holder = run(`withLock(() => new Promise(() => console.log('held')))`, join(tempDir(), 'lock'));
  await holder.prints(/held/);
  await holder.exit;
  expect(holder.child.exitCode).toBe(0);
});

test('stores on one file take the device lock in turn, by any path, and write while they hold it', async () => {
  const [dir, link] = [tempDir(), join(tempDir(), 'link')];
  symlinkSync(dir, link, 'junction');
  const stores = [dir, link, dir, link].map((folder) => new (filePersistence(join(folder, 'new', 'saved.json')))());
  const count = (store) => store.withLock(async () => store._set('count', (await store._get('count')) + 1));
  await expect(stores[0].withLock(() => Promise.reject(new Error('failed')))).rejects.toThrow('failed');
  await Promise.all([...stores, ...stores].map(count));
  expect(await stores[0]._get('count')).toBe(8);
});
