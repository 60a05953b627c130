// Finds what an app has given to `initializeAuth`. A persistence is told only the app's name.
import { type FirebaseApp, getApps } from 'firebase/app';
import type { Auth } from 'firebase/auth';
import type { Store } from './auth.ts';
import { hasAuth, providerOf, storeOf, twoCopies } from './instance.ts';

function getApp(name: string): FirebaseApp {
  const app = getApps().find((own) => own.name === name);
  if (app && hasAuth(app)) return app;
  throw twoCopies();
}

const persistencesOf = (app: FirebaseApp) => [providerOf(app).getOptions().persistence ?? []].flat();

/** Unlike `getAuth`, this does not bring the SDK's pop-up code into the app. */
export const authOf = (appName: string): Auth => providerOf(getApp(appName)).getImmediate();

export const otherStoresOf = (auth: Auth): Store[] =>
  persistencesOf(auth.app).flatMap((kind) => (storeOf(auth) instanceof kind ? [] : [new kind()]));

/** Whether a persistence that the app has listed after `own` holds the key. */
export async function isHeldLater(appName: string, own: object, key: string): Promise<boolean> {
  const listed = persistencesOf(getApp(appName));
  const later = listed.slice(listed.findIndex((kind) => own instanceof kind) + 1);
  return (await Promise.all(later.map((kind) => new kind()._get(key).catch(() => null)))).some(Boolean);
}

/** Whether the app has given `keychainPersistence` or `filePersistence` to this Auth, which need not be ready. */
export const listsOurStore = (auth: Auth): boolean => persistencesOf(auth.app).some((kind) => 'peek' in kind.prototype);
