// Runs every mode of vitest.config.js, also after one has failed, and ends with their totals.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../paths.ts';

const MODES = ['quick', 'test', 'own-stack'];
const VITEST = join(ROOT, 'node_modules/vitest/vitest.mjs');

function runMode(mode: string) {
  const report = join(ROOT, `build/test/${mode}.json`);
  rmSync(report, { force: true });
  const reporters = ['--reporter=default', '--reporter=json', `--outputFile=${report}`];
  const args = [VITEST, 'run', '--mode', mode, ...reporters, ...process.argv.slice(2)];
  const { status } = spawnSync(process.execPath, args, { cwd: ROOT, stdio: 'inherit' });
  const counts: Partial<Record<string, number>> = existsSync(report) ? JSON.parse(readFileSync(report, 'utf8')) : {};
  return {
    mode,
    passed: counts.numPassedTests ?? 0,
    // A failure outside any test counts as one, such as an unhandled rejection or a stack that does not start.
    failed: counts.numFailedTests || (status === 0 ? 0 : 1),
    skipped: counts.numPendingTests ?? 0,
  };
}

const results = MODES.map(runMode);
const failedModes = results.filter(({ failed }) => failed).map(({ mode }) => mode);
const total = (state: 'passed' | 'failed' | 'skipped') => results.reduce((sum, result) => sum + result[state], 0);

if (failedModes.length) {
  console.log(`Modes that failed: ${failedModes.join(', ')}`);
  process.exitCode = 1;
}
console.log(`${total('passed')} passed, ${total('failed')} failed, ${total('skipped')} skipped`);
