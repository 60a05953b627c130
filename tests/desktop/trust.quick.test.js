import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { ownPages } from '../../desktop/electron/trust.ts';
import { tempDir } from '../support/temp.js';

test('a page is the app’s own through a symbolic link to its folder, and not through a link to the file alone', () => {
  const at = join.bind(undefined, tempDir());
  for (const folder of ['app', 'other']) mkdirSync(at(folder));
  writeFileSync(at('app/index.html'), '');
  symlinkSync(at('app'), at('link'), 'junction');
  symlinkSync(at('app/index.html'), at('other/index.html'));
  const isOwn = (folder, page) => ownPages(() => at(folder))(pathToFileURL(at(page)).href);
  expect([isOwn('app', 'link/index.html'), isOwn('link', 'app/index.html')]).toEqual([true, true]);
  expect([isOwn('app', 'other/index.html'), isOwn('link', 'link/../other/index.html')]).toEqual([false, false]);
});
