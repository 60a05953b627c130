// The sign-in of the developer's website, which shares the page's origin. It is read and written in the SDK's own
// stores: a second Auth would move the website's user from one store to another as it starts.
import {
  type Auth,
  type Persistence,
  type User,
  browserLocalPersistence,
  browserSessionPersistence,
  indexedDBLocalPersistence,
} from 'firebase/auth';

interface WebsiteUser {
  uid: string;
  email?: string;
  phoneNumber?: string;
}

interface Store {
  _get(key: string): Promise<WebsiteUser | null>;
  _set(key: string, value: object): Promise<void>;
}

const APP_NAME = '[DEFAULT]';

const open = (persistence: Persistence) => new (persistence as unknown as new () => Store)();

/** Looks where `getAuth` does, in its order. */
export async function openWebsite({ config }: Auth) {
  const key = `firebase:authUser:${config.apiKey}:${APP_NAME}`;
  const stores = [indexedDBLocalPersistence, browserLocalPersistence, browserSessionPersistence].map(open);
  const users = await Promise.all(stores.map((store) => store._get(key)));
  const place = Math.max(0, users.findIndex(Boolean));
  return {
    user: users[place] ?? undefined,
    signIn: (user: User) => stores[place]?._set(key, { ...user.toJSON(), appName: APP_NAME }),
  };
}
