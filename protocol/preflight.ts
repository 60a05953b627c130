// A browser asks Auth's permission before the first request to each of its addresses, and remembers the answer for an
// hour. Asking while the user is still at the provider takes that round trip, and the handshake, out of the wait.
import { ignore } from './wait.ts';

interface Auth {
  config: { apiScheme: string; apiHost: string; apiKey: string };
  emulatorConfig: unknown;
  languageCode: string | null;
}

/** A HEAD with the SDK's own headers needs the same preflight as its POST, and does nothing. */
export async function preflight(auth: Auth, methods: string[]): Promise<void> {
  if (typeof document === 'undefined' || auth.emulatorConfig) return;
  const { apiScheme, apiHost, apiKey } = auth.config;
  const own = await (auth as Auth & { _getAdditionalHeaders(): Promise<object> })._getAdditionalHeaders();
  const headers = {
    ...own,
    'Content-Type': 'application/json',
    ...(auth.languageCode && { 'X-Firebase-Locale': auth.languageCode }),
  };
  for (const method of methods) {
    const url = `${apiScheme}://${apiHost}/v1/accounts:${method}?key=${apiKey}`;
    fetch(url, { method: 'HEAD', headers, keepalive: true }).catch(ignore);
  }
}
