// The Auth of an app that was written for `getAuth`.
import { type FirebaseApp, getApps } from 'firebase/app';
import * as firebase from 'firebase/auth';
import type { Auth, Persistence } from 'firebase/auth';
import { invalidArgument } from '../../protocol/errors.ts';
import { contextOf } from '../client/context.ts';
import { hasAuth, providerOf, storeOf, twoCopies } from '../client/firebase/instance.ts';
import { resolverOver } from '../client/firebase/resolver.ts';
import type { SignInState } from '../client/types.ts';

export interface GetDesktopAuthOptions {
  /** Shows the progress of each popup call in place of our panel. `cancel` ends the call as closing a popup would. */
  onProgress?(state: SignInState, cancel: () => void): void;
}

const optionsByAuth = new WeakMap<Auth, GetDesktopAuthOptions>();
let hasWarned = false;

const Resolver = /* @__PURE__ */ resolverOver(async (call) =>
  (await import('./popup.ts')).runPopup(call, optionsByAuth.get(call.auth)?.onProgress),
);

/** Anywhere but in a window with our preload. */
export function webAuth(app: FirebaseApp): Auth {
  // A warning only, as a website may be shown inside someone else's app.
  if (!hasWarned && globalThis.window?.navigator?.userAgent?.includes('Electron/')) {
    hasWarned = true;
    console.warn('[desktop-auth] This window’s preload script does not import firebase-desktop-auth/preload.');
  }
  return firebase.getAuth(app);
}

/** To an app, a local persistence means "remember me". So it stays where it is remembered, or goes to the keychain. */
function keepKeychain(auth: Auth, keychain: Persistence): void {
  const setPersistence = auth.setPersistence.bind(auth);
  let last: Promise<unknown> = auth.authStateReady();
  auth.setPersistence = (asked) => {
    const set = () => {
      if (asked.type !== 'LOCAL') return setPersistence(asked);
      return storeOf(auth).type === 'LOCAL' ? undefined : setPersistence(keychain);
    };
    const result = last.then(set, set);
    last = result;
    return result;
  };
}

function createAuth(app: FirebaseApp, keychain: Persistence): Auth {
  // By its Auth, as the compat API wraps its app.
  if (!getApps().some((own) => providerOf(own) === providerOf(app))) throw twoCopies();
  const web = {
    persistence: [
      firebase.indexedDBLocalPersistence,
      firebase.browserLocalPersistence,
      firebase.browserSessionPersistence,
    ],
    popupRedirectResolver: firebase.browserPopupRedirectResolver,
  };
  const dependencies = { persistence: [keychain, ...web.persistence], popupRedirectResolver: Resolver };
  const auth = firebase.initializeAuth(app, dependencies);
  // The SDK compares later calls with this object. Libraries such as VueFire make one with the options of getAuth.
  Object.assign(dependencies, web);
  contextOf(auth);
  keepKeychain(auth, keychain);
  optionsByAuth.set(auth, {});
  return auth;
}

export function desktopAuth(app: FirebaseApp, keychain: Persistence, options?: GetDesktopAuthOptions): Auth {
  const auth = hasAuth(app) ? firebase.getAuth(app) : createAuth(app, keychain);
  if (!optionsByAuth.has(auth))
    throw invalidArgument('This app has an Auth already. Call getDesktopAuth before getAuth or firebase.auth().');
  if (options) optionsByAuth.set(auth, options);
  return auth;
}
