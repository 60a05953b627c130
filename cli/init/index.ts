import { existsSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { FILE_HEADERS_ONLY, createTwoFilesPatch } from 'diff';
import { writeFile, writeFolder } from '../../project/assets.ts';
import { installPackages } from '../../project/function.ts';
import { readJson } from '../../project/json.ts';
import { UserError } from '../../project/text-file.ts';
import { PAGE_PATH } from '../../protocol/paths.ts';
import { type Run, printable } from '../command.ts';
import { consoleSteps, idOr } from '../console-steps.ts';
import { enterProject } from '../workspace.ts';
import type { Edit } from './edit.ts';
import { type Plan, planInit } from './plan.ts';
import { type SiteOptions, creationStep } from './site.ts';

const diffOf = ({ path, before, text }: Edit) =>
  createTwoFilesPatch(before === undefined ? '/dev/null' : path, path, before ?? '', text, undefined, undefined, {
    headerOptions: FILE_HEADERS_ONLY,
  });

async function confirm(): Promise<boolean> {
  process.stdout.write('Write these changes? [y/N] ');
  for await (const line of createInterface({ input: process.stdin })) return /^\s*y(es)?\s*$/i.test(line);
  return false;
}

interface Firebaserc {
  projects?: { default?: string };
  targets?: Record<string, { hosting?: Record<string, string[]> }>;
}

function nextSteps({ site: chosen, localUrl }: Plan): string {
  const { site, target } = chosen;
  const rc = existsSync('.firebaserc') ? readJson<Firebaserc | null>('.firebaserc') : null;
  const project = idOr('PROJECT_ID', rc?.projects?.default);
  const name = target ? idOr('SITE_ID', rc?.targets?.[project]?.hosting?.[target]?.[0]) : idOr(project, site);
  const host = `${name}.firebaseapp.com`;
  const steps = [...Object.values(consoleSteps(project, host)), ...creationStep(chosen, project, name)].map(
    (step, at) => `  ${at + 1}. ${step.replaceAll('\n', '\n       ')}`,
  );
  // The next step comes last, where the terminal leaves it in view.
  return `Before you go live, do what this command cannot:
${steps.join('\n')}

Then:
  firebase deploy --only functions,hosting,database
  npx --no firebase-desktop-auth doctor https://${host}${PAGE_PATH}

To try it now on your emulators, with no account:
  npx --no firebase-desktop-auth dev --project ${project}
In development, give installDesktopAuth this signInUrl, and call connectAuthEmulator as usual:
  ${localUrl}
If that port is in use, the emulators move Hosting, and print its port.`;
}

async function plan(options: SiteOptions): Promise<Plan> {
  try {
    return await planInit(options, enterProject());
  } catch (error) {
    throw Object.assign(error as Error, { message: `${(error as Error).message}\nNothing was written.` });
  }
}

export const init: Run = async ({ text, has }) => {
  const planned = await plan({ site: text('site'), newSite: text('new-site') });
  const { edits, folders, source, warnings } = planned;
  const changes = [
    ...edits.map(diffOf),
    ...folders.map(({ dir, files }) => `+++ ${dir} (${files.size} built files)\n`),
  ];
  console.log(printable(changes.join('\n')) || 'Sign-in is set up already: nothing to change.');
  if (changes.length && has('dry-run')) console.log('This was a dry run: nothing was written.');
  else if (changes.length) {
    if (!has('yes') && !(await confirm())) throw new UserError('\nNothing was written. Answer y, or add --yes.');
    folders.forEach(writeFolder);
    for (const edit of edits) writeFile(edit.path, edit.encode(edit.text));
    console.log('Written.');
  }
  try {
    // `firebase emulators:start` runs no predeploy command that would install them.
    if (source && !has('dry-run')) installPackages(source);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    warnings.push(error.message);
  }
  console.log(`\n${nextSteps(planned)}`);
  for (const warning of warnings) console.error(printable(`\nWarning: ${warning}`));
};
