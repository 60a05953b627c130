// The fixture as an app that was written for `getAuth` and popups.
import { approveSignIn } from '../../emulator/testing.ts';
import { newEmail } from './backend.js';
import { openFixture } from './ui.js';

export async function openDropIn(main, options) {
  const launched = await openFixture({ ...main, query: { getter: 'getDesktopAuth', ...main?.query } }, options);
  const { window, nextLink } = launched;
  await window.waitForFunction('window.auth');
  await window.evaluate('auth.authStateReady()');
  /** Starts a call. `window.end` is then its result or its error. */
  const begin = (call) => window.evaluate(`void (window.end = ${call}.catch((error) => error))`);
  return {
    ...launched,
    begin,
    /** Reads from the call's result or error, which is `it`. */
    read: (expression) => window.evaluate(`end.then((it) => ${expression})`),
    /** Makes a call, and plays a user who picks this address in the browser. */
    async call(call, email = newEmail()) {
      await begin(call);
      const link = await nextLink();
      await approveSignIn(link, { email }).catch((error) => error);
      return { email, link };
    },
  };
}

export const GOOGLE = 'new sdk.GoogleAuthProvider()';
export const SIGN_IN = `sdk.signInWithPopup(auth, ${GOOGLE})`;
