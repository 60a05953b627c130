// What the function knows of the emulator suite that it runs in. Deployed, `isEmulated` is false and none of it is used.
import { DesktopAuthError } from '../../protocol/errors.ts';

export const isEmulated = (): boolean => process.env.FUNCTIONS_EMULATOR === 'true';

const NO_AUTH =
  'Auth is not running. Run "npx --no firebase-desktop-auth init" to list it in firebase.json, and name it in any --only.';
const NO_DATABASE =
  'Database is not running. Name it in any --only. Without Java, run ' +
  '"npx --no firebase-desktop-auth dev --only database --project <id>" and set FIREBASE_DATABASE_EMULATOR_HOST as it says.';

/** Without these variables the Admin SDK would call production, with the developer's own credentials. */
export function requireEmulators(): void {
  if (!isEmulated()) return;
  const missing: string[] = [];
  if (!process.env.FIREBASE_AUTH_EMULATOR_HOST) missing.push(NO_AUTH);
  if (!process.env.FIREBASE_DATABASE_EMULATOR_HOST) missing.push(NO_DATABASE);
  if (missing.length) throw new DesktopAuthError('emulator-missing', { detail: missing.join(' ') });
}

/** The emulator's address for a database. Offline, the Firebase CLI leaves "-default-rtdb" out of the default name. */
export function emulatedDatabaseUrl(configured: string | undefined): string {
  const project = process.env.GCLOUD_PROJECT;
  const url = configured && URL.canParse(configured) ? new URL(configured) : undefined;
  const name = url?.searchParams.get('ns') ?? url?.hostname.split('.')[0] ?? project;
  const namespace = name === project ? `${project}-default-rtdb` : name;
  return `http://${process.env.FIREBASE_DATABASE_EMULATOR_HOST}?ns=${namespace}`;
}
