// What the function knows of the emulator suite that it runs in. Deployed, `isEmulated` is false and none of it is used.
import { DesktopAuthError } from '../../protocol/errors.ts';

export const isEmulated = (): boolean => process.env.FUNCTIONS_EMULATOR === 'true';

const REMEDIES = {
  FIREBASE_AUTH_EMULATOR_HOST:
    'Auth is not running. Run "npx --no firebase-desktop-auth init" to list it in firebase.json, and name it in any --only.',
  FIREBASE_DATABASE_EMULATOR_HOST:
    'Database is not running. Name it in any --only. Without Java, run ' +
    '"npx --no firebase-desktop-auth dev --only database --project <id>" and set FIREBASE_DATABASE_EMULATOR_HOST as it says.',
  FIRESTORE_EMULATOR_HOST: 'Firestore is not running. List it in firebase.json, and name it in any --only.',
};

/** Without these variables the Admin SDK would call production, with the developer's own credentials. */
export function requireEmulators(...more: (keyof typeof REMEDIES)[]): void {
  if (!isEmulated()) return;
  const needed = ['FIREBASE_AUTH_EMULATOR_HOST', 'FIREBASE_DATABASE_EMULATOR_HOST', ...more] as const;
  const missing = needed.filter((name) => !process.env[name]).map((name) => REMEDIES[name]);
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
