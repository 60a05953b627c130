// Runs one of Firebase's popup calls through the system browser.
import type { Auth, UserCredential } from 'firebase/auth';
import { DesktopAuthError } from '../../protocol/errors.ts';
import { runAttempt } from '../client/attempt/start.ts';
import { contextOf } from '../client/context.ts';
import type { PopupCall } from '../client/firebase/resolver.ts';
import { ipcHost } from '../client/host/ipc.ts';
import type { SignInState } from '../client/types.ts';
import type { GetDesktopAuthOptions } from './auth.ts';
import { openPanel } from './panel.ts';
import { toWebError } from './web-errors.ts';

/** The call that shows its progress, and can cancel. */
let latest: PopupCall | undefined;

/** Any other parameter comes from the deployed config, as anyone can write a link. */
function warnOfParameters({ providerId }: PopupCall['provider'], unused: object): void {
  const names = Object.keys(unused).join(', ');
  if (names)
    console.warn(`[desktop-auth] Set ${names} in the config, under providerOptions["${providerId}"].parameters.`);
}

function attempt(
  { auth, provider, op, user }: PopupCall,
  signal: AbortSignal,
  onProgress: (state: SignInState) => void,
) {
  if (user && user.uid !== auth.currentUser?.uid) throw new DesktopAuthError('user-mismatch');
  const { login_hint, login, prompt, ...unused } = provider.getCustomParameters() ?? {};
  warnOfParameters(provider, unused);
  const scopes = provider.getScopes?.();
  const options = { provider: provider.providerId, loginHint: login_hint ?? login, scopes, signal, onProgress };
  return runAttempt(contextOf(auth, ipcHost), ipcHost, options, { op, prompt, credential: true });
}

const isReplacedOn = (auth: Auth, call: PopupCall) => latest !== call && latest?.auth === auth;

export async function runPopup(call: PopupCall, show: GetDesktopAuthOptions['onProgress']): Promise<UserCredential> {
  const { auth } = call;
  call.signal?.throwIfAborted();
  latest = call;
  const cancelled = new AbortController();
  const cancel = () => cancelled.abort();
  // A second call on this Auth takes over the attempt, so that a double click opens one tab and either tab works.
  call.signal?.addEventListener('abort', () => setTimeout(() => isReplacedOn(auth, call) || cancel(), 100));
  const panel = show ? undefined : openPanel(auth, cancel);
  function onProgress(state: SignInState): void {
    if (latest === call) (show ?? panel?.show)?.(state, cancel);
  }
  try {
    return await attempt(call, cancelled.signal, onProgress);
  } catch (error) {
    throw toWebError(error, auth);
  } finally {
    panel?.close();
  }
}
