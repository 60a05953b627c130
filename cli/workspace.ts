// In a monorepo, the app and this package are in a folder below the Firebase project.
import { existsSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { printable } from './command.ts';

/** The nearest folder that has a firebase.json, within the repository. */
function findProject(dir: string): string | undefined {
  if (existsSync(join(dir, 'firebase.json'))) return dir;
  return dirname(dir) === dir || existsSync(join(dir, '.git')) ? undefined : findProject(dirname(dir));
}

/** Goes up to the project's folder, as the Firebase CLI does. Gives the path back to where the command was run. */
export function enterProject(): string {
  const app = process.cwd();
  const project = findProject(app) ?? app;
  if (project === app) return '.';
  console.error(printable(`Using the Firebase project in ${project}.`));
  process.chdir(project);
  return relative(project, app).replaceAll('\\', '/');
}
