import { existsSync } from 'node:fs';
import { join, relative, resolve, sep } from 'node:path';
import { type Folder, functionFolder, packageFile, pageFolder, writeFolder } from './assets.ts';
import { installPackages, packageFolders } from './function.ts';
import { type Site, findParts, listOf, readConfig, readFirebaseJson, signInSites } from './settings.ts';
import { UserError } from './text-file.ts';

export const PACKAGE = 'firebase-desktop-auth';

/** `--no` keeps npx from installing whatever has this name on npm. */
export const SYNC_COMMAND = `npx --no ${PACKAGE} sync`;

const findPackage = (dir: string) =>
  packageFolders(dir)
    .map((folder) => join(folder, PACKAGE))
    .find(existsSync);

/** The path from the project to the package, where only the app's folder below has it. */
export function findPackageBelow(app: string): string | undefined {
  const own = findPackage(app);
  return own && !findPackage('.') ? relative('.', own).replaceAll('\\', '/') : undefined;
}

/** The command for `predeploy`, given that path if there is one. */
export const syncCommandFor = (below?: string): string =>
  below ? `node "${below}/dist/cli/main.js" sync` : SYNC_COMMAND;

/** Also as pnpm, Yarn or Node would run it. */
export const isSyncCommand = (command = ''): boolean => /firebase-desktop-auth\b.*\bsync\s*$/.test(command);

/** What keeps SYNC_COMMAND from running, and the remedy: in a monorepo, only a folder below may have the package. */
export function findSyncProblem(project: string, { predeploy }: Site): [string, string] | undefined {
  const isOwnCommand = listOf(predeploy).some((command) => command !== SYNC_COMMAND && isSyncCommand(command));
  const isBelow = packageFile('..').startsWith(resolve(project) + sep);
  if (isOwnCommand || !isBelow || findPackage(project)) return undefined;
  return [
    `A deploy runs "${SYNC_COMMAND}" beside firebase.json, where the package is not installed.`,
    'Install it there too, or delete each such "predeploy" command and run init in the app’s folder.',
  ];
}

export const pageFolders = (project: string): Folder[] =>
  signInSites(readFirebaseJson(project)).flatMap((site) =>
    site.public ? pageFolder(project, resolve(project, site.public), readConfig(project)) : [],
  );

/** Renews the function's generated files. A project that creates the function in a codebase of its own has none. */
export function syncFunction(project: string): void {
  const source = findParts(readFirebaseJson(project)).functions?.source;
  if (!source) return;
  writeFolder(functionFolder(resolve(project, source), readConfig(project)));
  installPackages(resolve(project, source));
}

export function syncProject(project: string): void {
  const pages = pageFolders(project);
  if (!pages.length)
    throw new UserError('No site in firebase.json has sign-in. Run: npx --no firebase-desktop-auth init');
  pages.forEach(writeFolder);
  syncFunction(project);
}
