// Follows the guide in three app templates, on Linux:
//   npm run check:templates -- [template...] [--dir <folder to use again>] [--step set-up|sign-in]
// Only the set-up step needs the npm registry.
import { mkdirSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { UserError } from '../../project/text-file.ts';
import { startXvfb } from '../drivers/drive.ts';
import { requireSystem } from '../drivers/system-packages.ts';
import { run } from '../run.ts';
import { setUp } from './set-up.ts';
import { pack } from './shell.ts';
import { signIn } from './sign-in.ts';
import { TEMPLATES } from './templates.ts';

await run(async () => {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { dir: { type: 'string' }, step: { type: 'string' } },
  });
  const names = TEMPLATES.map(({ name }) => name);
  if (positionals.some((name) => !names.includes(name))) throw new UserError(`The templates are ${names.join(', ')}.`);
  if (![undefined, 'set-up', 'sign-in'].includes(values.step)) throw new UserError('--step is set-up or sign-in.');
  const templates = TEMPLATES.filter(({ name }) => !positionals.length || positionals.includes(name));
  const dir = resolve(values.dir ?? mkdtempSync(join(tmpdir(), 'desktop-auth-templates-')));
  mkdirSync(dir, { recursive: true });
  console.log(`The templates are in ${dir}.`);
  // Exiting stops the servers that are running.
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));

  if (values.step !== 'sign-in') {
    const tarball = await pack(dir);
    for (const template of templates)
      console.log(`${template.name}: ${await setUp(template, join(dir, template.name), tarball)}`);
  }
  if (values.step === 'set-up') return;
  requireSystem('electron', 'xvfb', 'chromium');
  await startXvfb();
  for (const template of templates)
    console.log(`${template.name}: ${await signIn(template, join(dir, template.name))}`);
});
