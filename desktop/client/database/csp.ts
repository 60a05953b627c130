// To Firebase's SDKs, a request that the window's Content Security Policy blocks looks like a dead network.
import type { Auth } from 'firebase/auth';
import { DesktopAuthError, tellDeveloper } from '../../../protocol/errors.ts';

/** Time for the reports on every source to arrive, so that one error names them all. */
const GATHER_MS = 200;

function authOrigins({ emulatorConfig: emulator }: Auth): string[] {
  if (!emulator) return ['https://identitytoolkit.googleapis.com', 'https://securetoken.googleapis.com'];
  return [new URL(`${emulator.protocol}://${emulator.host}:${emulator.port ?? ''}`).origin];
}

/** Tries `urls`, and reports each address that the policy blocks until `signal` aborts. */
function watchViolations(urls: string[], signal: AbortSignal, onViolation: (url: URL) => void): void {
  if (typeof document === 'undefined') return;
  function listener({ blockedURI, disposition }: SecurityPolicyViolationEvent): void {
    if (disposition === 'enforce' && blockedURI.includes('://')) onViolation(new URL(blockedURI));
  }
  document.addEventListener('securitypolicyviolation', listener, { signal });
  // The policy is checked as a request starts, so these need not go out.
  const probes = new AbortController();
  void Promise.allSettled(urls.map((url) => fetch(url, { method: 'OPTIONS', signal: probes.signal })));
  probes.abort();
}

/** Calls `onBlocked` if the policy leaves a sign-in no way to Auth or to the database. */
export function watchCsp(auth: Auth, database: URL, signal: AbortSignal, onBlocked: (e: DesktopAuthError) => void) {
  const [signIn = '', ...refresh] = authOrigins(auth);
  const databases = [database.origin, database.origin.replace('http', 'ws')];
  const blocked = new Set<string>();
  function report(): void {
    if (!blocked.has(signIn) && !databases.every((origin) => blocked.has(origin))) return;
    const sources = [signIn, ...refresh, ...databases].filter((origin) => blocked.has(origin));
    // The database sends its clients on to other hosts in its domain.
    const wanted = sources.map((source) => source.replace(/\/\/[^.]+(?=\..*firebase)/, '//*'));
    onBlocked(new DesktopAuthError('blocked-by-csp', { detail: `Its connect-src lacks "${wanted.join(' ')}".` }));
  }
  // The channel's own socket tries the last source.
  watchViolations([signIn, ...refresh, database.origin], signal, ({ origin }) => {
    blocked.add(origin);
    setTimeout(report, GATHER_MS);
  });
}

/** Tells the developer of a policy that blocks only the refresh. The user can sign in, and it fails an hour later. */
export function watchTokenRefreshCsp(auth: Auth): void {
  const { tokenApiHost } = auth.config;
  const reported = new AbortController();
  const url = `${auth.emulatorConfig ? authOrigins(auth)[0] : 'https:/'}/${tokenApiHost}/v1/token`;
  watchViolations([url], reported.signal, ({ href, origin }) => {
    if (!href.includes(`/${tokenApiHost}`)) return;
    reported.abort();
    const detail = `Its connect-src lacks "${origin}", so tokens cannot be refreshed.`;
    tellDeveloper(new DesktopAuthError('blocked-by-csp', { detail }));
  });
}
