// Firebase has no public way to supply a resolver for its pop-up and redirect calls. This is the one file that knows
// its internal interface (PopupRedirectResolverInternal in @firebase/auth), and a contract test holds it to the SDK.
import { type Auth, type AuthProvider, type User, type UserCredential, inMemoryPersistence } from 'firebase/auth';
import { DesktopAuthError, tellDeveloper } from '../../../protocol/errors.ts';
import type { Operation } from '../../../protocol/link.ts';

export interface PopupCall {
  auth: Auth;
  provider: AuthProvider & { getScopes?(): string[]; getCustomParameters(): Record<string, string> };
  op?: Operation;
  /** Who is to link or reauthenticate. */
  user?: User;
  /** Aborts when the SDK has settled the call, as it does for a second one. */
  signal?: AbortSignal;
}

/** The SDK's side of one call. That of `getRedirectResult` has no pop-up. */
interface Consumer {
  user?: User;
  resolve(result: UserCredential | null): void;
  reject(error: unknown): void;
}

const REGISTER_MS = 1000;

function sdkChanged(): never {
  const error = new DesktopAuthError('popup-not-supported');
  tellDeveloper(error);
  throw error;
}

function toCall(auth: Auth, provider: PopupCall['provider'], type: unknown): PopupCall {
  const kind = /^(signIn|link|reauth)Via/.exec(String(type))?.[1];
  if (!kind || !auth?.app || !provider?.getCustomParameters) sdkChanged();
  return { auth, provider, op: ({ link: 'link', reauth: 'reauthenticate' } as const)[kind] };
}

/** Gives a `popupRedirectResolver` that has `run` do each call. */
export function resolverOver(run: (call: PopupCall) => Promise<UserCredential>) {
  /** The SDK has one pop-up at a time, and registers its consumer right after it has opened it. */
  let opened: PopupCall | undefined;
  const events = {
    registerConsumer(consumer: Consumer): void {
      if (!consumer?.resolve || !consumer.reject) sdkChanged();
      if (!opened) return consumer.resolve(null);
      run({ ...opened, user: consumer.user }).then(consumer.resolve.bind(consumer), consumer.reject.bind(consumer));
      opened = undefined;
    },
    unregisterConsumer() {},
  };
  const resolver = {
    _shouldInitProactively: false,
    _redirectPersistence: inMemoryPersistence,
    _initialize: async () => orSdkChanged(events),
    async _openPopup(...args: Parameters<typeof toCall>) {
      const closed = new AbortController();
      opened = { ...toCall(...args), signal: closed.signal };
      return { close: () => closed.abort() };
    },
    /** The SDK rejects the call with this, so one that it never registers does not hang. */
    async _originValidation(): Promise<void> {
      const own = opened;
      await new Promise((resolve) => setTimeout(resolve, REGISTER_MS));
      if (own && own === opened) sdkChanged();
    },
    _isIframeWebStorageSupported() {},
    /** A window has nowhere to go, so this signs in and resolves. */
    _openRedirect: async (...args: Parameters<typeof toCall>) => run(toCall(...args)),
    _completeRedirectFn: async () => null,
    _overrideRedirectResult() {},
  };
  return function Resolver(this: object) {
    return orSdkChanged(Object.assign(this, resolver));
  };
}

/** Makes a call of any method that `target` lacks throw our error. */
const orSdkChanged = <T extends object>(target: T): T =>
  new Proxy(target, { get: (own, name) => (name in own || name === 'then' ? Reflect.get(own, name) : sdkChanged) });
