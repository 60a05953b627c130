// The developer's App Check token, for the requests that we make in their app's name.
import type { FirebaseApp } from 'firebase/app';
import { providerOf } from './instance.ts';

type AppCheck = { getToken(forceRefresh?: boolean): Promise<{ token: string }> } | null;

const NAME = 'app-check-internal';

const getToken = async (app: FirebaseApp, forceRefresh?: boolean) =>
  providerOf<AppCheck>(app, NAME).getImmediate({ optional: true })?.getToken(forceRefresh);

/** Undefined for an app with no App Check. If its provider fails, the SDK gives a token that says so. */
export const appCheckTokenOf = async (app: FirebaseApp): Promise<string | undefined> => (await getToken(app))?.token;

/** Makes the services of `own` send the token of another app. When one expires, the database reconnects and asks anew. */
export function borrowAppCheck(own: FirebaseApp, lender: () => FirebaseApp): void {
  const appCheck = { getToken: (forceRefresh?: boolean) => getToken(lender(), forceRefresh), addTokenListener() {} };
  Object.assign(providerOf(own, NAME), { getImmediate: () => appCheck, get: async () => appCheck });
}
