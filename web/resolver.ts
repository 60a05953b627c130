// Before a redirect, the SDK asks whether this host is an authorized domain. Its request has headers of its own,
// and so needs a CORS preflight. The same question with no headers is a round trip shorter.
import { type Auth, type PopupRedirectResolver, browserPopupRedirectResolver } from 'firebase/auth';
import { traceFailure } from '../protocol/trace.ts';

async function isAuthorized(auth: Auth): Promise<boolean> {
  // App Check's token is a header, so there is nothing to save.
  if (await (auth as Auth & { _getAppCheckToken(): Promise<unknown> })._getAppCheckToken()) return false;
  const url = `https://identitytoolkit.googleapis.com/v1/projects?key=${auth.config.apiKey}`;
  // An API key can be restricted by referrer.
  const response = await fetch(url, { referrerPolicy: 'strict-origin', signal: AbortSignal.timeout(5000) });
  return (await response.json()).authorizedDomains.includes(location.hostname);
}

const SdkResolver = browserPopupRedirectResolver as new () => { _originValidation(auth: Auth): Promise<void> };

/** On anything but a plain yes, the SDK asks for itself and gives its own error. */
export const resolver: PopupRedirectResolver = class extends SdkResolver {
  override async _originValidation(auth: Auth): Promise<void> {
    if (!auth.emulatorConfig && (await isAuthorized(auth).catch(traceFailure('checking the domain')))) return;
    await super._originValidation(auth);
  }
};
