// The developer's App Check token, for the requests that we make in their app's name.
import type { FirebaseApp } from 'firebase/app';
import { containerOf } from './instance.ts';

const NAME = 'app-check-internal';

const getToken = async (app: FirebaseApp, forceRefresh?: boolean) =>
  containerOf(app).getProvider(NAME).getImmediate({ optional: true })?.getToken(forceRefresh);

/** Undefined for an app with no App Check. If its provider fails, the SDK gives a token that says so. */
export const appCheckTokenOf = async (app: FirebaseApp): Promise<string | undefined> => (await getToken(app))?.token;

/** Makes the services of `own` send the token of another app. When one expires, the database reconnects and asks anew. */
export function borrowAppCheck(own: FirebaseApp, lender: () => FirebaseApp): void {
  const appCheck = { getToken: (forceRefresh?: boolean) => getToken(lender(), forceRefresh), addTokenListener() {} };
  Object.assign(containerOf(own).getProvider(NAME), { getImmediate: () => appCheck, get: async () => appCheck });
}
