import { existsSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { packageFolders } from './function.ts';
import { readJson } from './json.ts';
import { UserError } from './text-file.ts';

const SCRIPT = 'firebase-tools/lib/bin/firebase.js';

/** The script of the Firebase CLI: the project's own, or one installed globally with npm. */
function scriptIn(project: string): string | undefined {
  const global = (process.env.PATH ?? '').split(delimiter).flatMap((dir) => {
    const command = join(dir, 'firebase');
    return existsSync(command) ? [join(dir, 'node_modules'), join(dirname(realpathSync(command)), '../../..')] : [];
  });
  return [...packageFolders(project), ...global].map((dir) => join(dir, SCRIPT)).find(existsSync);
}

export function findFirebaseTools(project: string): string {
  const script = scriptIn(project);
  if (!script) throw new UserError('The Firebase CLI is not installed. Run: npm install --save-dev firebase-tools');
  return script;
}

/** The first that knows the runtime nodejs24, which our codebase asks for. */
const LOWEST = '14.26.0';

/** Undefined too where there is no copy from npm, as with the standalone program. */
export function findOldFirebaseTools(project: string): { problem: string; fix: string } | undefined {
  const script = scriptIn(project);
  const version = script && readJson<{ version?: string }>(join(script, '../../../package.json')).version;
  if (!version || version.localeCompare(LOWEST, 'en', { numeric: true }) >= 0) return undefined;
  return {
    problem: `The Firebase CLI is ${version}, and the function’s runtime, nodejs24, needs ${LOWEST}.`,
    fix: 'Run: npm install --save-dev firebase-tools@latest',
  };
}
