import { type Auth, type UserCredential, onAuthStateChanged, onIdTokenChanged } from 'firebase/auth';
import { useSyncExternalStore } from 'react';
import { asDesktopAuthError } from '../../protocol/errors.ts';
import { ignore } from '../../protocol/wait.ts';
import { unwrapAuth } from '../client/firebase/unwrap.ts';
import {
  type SignInOptions,
  type SignInState,
  linkWithBrowser,
  reauthenticateWithBrowser,
  signInWithBrowser,
  signOutDevice,
} from '../client/index.ts';
import type { AnyAuth } from '../client/types.ts';
import { isWebBuild, runOnWeb } from './web.ts';

export interface ActionOptions extends Pick<SignInOptions, 'provider' | 'loginHint' | 'scopes'> {
  /** Gets the result, for its access token or to go on with the user. Also called if the component is gone by then. */
  onSuccess?(result: UserCredential): void;
}

export interface SignInControls {
  /** Who is signed in, or how far a sign-in is. Linking and reauthenticating leave it at `signed-in`. */
  state: SignInState;
  /** How far `link` is. Back at `idle` after a success. */
  linkState: SignInState;
  /** The same for `reauthenticate`. */
  reauthenticateState: SignInState;
  /** False until Auth has looked for a saved sign-in. */
  ready: boolean;
  /** Never rejects: a failure becomes the state. */
  signIn(options?: ActionOptions): Promise<void>;
  /** Adds a provider to the signed-in user. Never rejects: a failure becomes `linkState`. */
  link(options?: ActionOptions): Promise<void>;
  /** Has the user sign in afresh. Never rejects: a failure becomes `reauthenticateState`. */
  reauthenticate(options?: ActionOptions): Promise<void>;
  /** Ends the attempt, and clears any failure. */
  cancel(): void;
  /** Also deletes this device's record. */
  signOut(): Promise<void>;
}

export const OPERATIONS = {
  signIn: { call: signInWithBrowser, field: 'state' },
  link: { call: linkWithBrowser, field: 'linkState' },
  reauthenticate: { call: reauthenticateWithBrowser, field: 'reauthenticateState' },
} as const;
export type Operation = keyof typeof OPERATIONS;

const IDLE: SignInState = { status: 'idle' };

/** One store for each Auth, so that every component sees the same attempt and unmounting one does not end it. */
const stores = new WeakMap<Auth, ReturnType<typeof createStore>>();

function createStore(auth: Auth) {
  const watchers = new Set<() => void>();
  const isWeb = isWebBuild(auth);
  let attempt: { operation: Operation; asked: ActionOptions; controller: AbortController } | undefined;

  function update(changes: Partial<SignInControls>): void {
    controls = { ...controls, ...changes };
    for (const watcher of watchers) watcher();
  }

  function showUser(): void {
    const user = auth.currentUser;
    const state: SignInState = user ? { status: 'signed-in', user } : IDLE;
    update({ state, linkState: IDLE, reauthenticateState: IDLE, ready: true });
  }

  function cancel(): void {
    attempt?.controller.abort();
    attempt = undefined;
    showUser();
  }

  async function run(operation: Operation, { provider, loginHint, scopes, onSuccess }: ActionOptions = {}) {
    const { call, field } = OPERATIONS[operation];
    // This joins the attempt under way, and so opens the browser again. Its first caller shows how it ends.
    if (attempt?.operation === operation && (!provider || provider === attempt.asked.provider) && !isWeb)
      return call(auth, attempt.asked).then(ignore, ignore);
    if (attempt) cancel();
    const own = { operation, asked: { provider, loginHint, scopes }, controller: new AbortController() };
    attempt = own;
    function show(state: SignInState): void {
      if (attempt === own) update({ [field]: state, ready: controls.ready || operation === 'signIn' });
    }
    function onProgress(state: SignInState): void {
      if (state.status !== 'failed' && state.status !== 'signed-in') show(state);
    }
    try {
      const options = { ...own.asked, signal: own.controller.signal, onProgress };
      const result = await (isWeb ? runOnWeb(auth, operation, options) : call(auth, options));
      if (attempt === own) showUser();
      // Queued, so that what it throws is not taken for a failed sign-in.
      if (result) queueMicrotask(() => onSuccess?.(result));
    } catch (cause) {
      show({ status: 'failed', error: asDesktopAuthError(cause, 'sign-in-failed') });
    }
    if (attempt === own) attempt = undefined;
  }

  let controls: SignInControls = {
    state: IDLE,
    linkState: IDLE,
    reauthenticateState: IDLE,
    ready: false,
    signIn: (options) => run('signIn', options),
    link: (options) => run('link', options),
    reauthenticate: (options) => run('reauthenticate', options),
    cancel,
    signOut: () => (isWeb ? auth.signOut() : signOutDevice(auth)),
  };

  onAuthStateChanged(auth, (user) => {
    if (!attempt) return showUser();
    // After the first call, this means that the user who was to link or reauthenticate has gone.
    if (attempt.operation !== 'signIn') return controls.ready ? cancel() : showUser();
    // Another window has signed in, so this one's attempt is needless.
    if (user && ['waiting', 'needs-code'].includes(controls.state.status)) return cancel();
    if (controls.state.status === 'signed-in') showUser();
  });
  // A link, also in another window, changes the user in place.
  onIdTokenChanged(auth, () => update({}));

  return {
    get: () => controls,
    subscribe(watcher: () => void) {
      watchers.add(watcher);
      return () => {
        watchers.delete(watcher);
      };
    },
  };
}

export function useSignIn(given: AnyAuth): SignInControls {
  const auth = unwrapAuth(given);
  const store = stores.get(auth) ?? createStore(auth);
  stores.set(auth, store);
  return useSyncExternalStore(store.subscribe, store.get, store.get);
}
