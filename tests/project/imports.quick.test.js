import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../scripts/paths.ts';
import { start } from '../support/process.js';
import { tempDir } from '../support/temp.js';

test.each([
  ['functions/a.ts', '../protocol/code.ts', 0],
  ['functions/a.ts', '../web/api.ts', 1],
  ['web/a.ts', '../desktop/client/index.ts', 1],
  ['web/a.ts', '../emulator/gapi.ts', 1],
  ['desktop/client/a.ts', '../../functions/index.ts', 1],
  ['desktop/electron/a.ts', '../../emulator/addresses.ts', 1],
  ['desktop/app/a.ts', '../client/index.ts', 1],
  ['protocol/a.ts', 'node:crypto', 1],
  ['project/a.ts', '../cli/main.ts', 1],
  ['project/a.ts', '../rules/check.ts', 1],
  ['rules/a.ts', '../emulator/database/server.ts', 1],
  ['emulator/a.ts', '../rules/engine/rules.ts', 0],
  ['texts/a.ts', 'react', 1],
  ['texts/a.ts', '../protocol/errors.ts', 1],
  ['protocol/a.ts', '../texts/page.ts', 0],
])('the linter, given %s importing %s, exits with %i', async (file, imported, status) => {
  const dir = tempDir();
  cpSync(join(ROOT, '.oxlintrc.json'), join(dir, '.oxlintrc.json'));
  mkdirSync(dirname(join(dir, file)), { recursive: true });
  writeFileSync(join(dir, file), `export * from '${imported}';\n`);
  const result = await start(process.execPath, [join(ROOT, 'node_modules/oxlint/bin/oxlint')], { cwd: dir }).exit;
  expect([result.status, result.all.includes('no-restricted-imports')]).toEqual([status, status === 1]);
});
