// A running sign-in page, local or deployed, as the commands see it.
import type { FirebaseOptions } from 'firebase/app';
import { UserError } from '../project/text-file.ts';
import { codeOf } from '../protocol/errors.ts';
import { parseLocalSuite } from '../protocol/local.ts';
import { LOCAL_PATH, PAGE_PATH } from '../protocol/paths.ts';
import { traceFailure } from '../protocol/trace.ts';
import { readAddress } from './address.ts';

/** Takes the page's address, its site's, or a link to anything under the page. */
export function toSignInUrl(text: string): string {
  const url = readAddress(text);
  // The text is not repeated, as a pasted link may hold a code.
  if (!url) {
    throw new UserError(
      `The sign-in page must be an https address such as acme.firebaseapp.com${PAGE_PATH}, or the Hosting emulator’s, such as 127.0.0.1:5002.`,
    );
  }
  const path = url.pathname.replace(/\/+/g, '/');
  const isOurs = path === '/' || `${path}/`.toLowerCase().startsWith(`${PAGE_PATH}/`);
  return url.origin + (isOurs ? PAGE_PATH : path);
}

/** Plain http is accepted for loopback addresses alone, and there it means the emulators. */
export const isLocal = (signInUrl: string): boolean => signInUrl.startsWith('http:');

/** Something that a command found wrong, in the two parts that `doctor` shows. */
export class Fault extends UserError {
  problem: string;
  fix: string;
  constructor(problem: string, fix: string) {
    super(`${problem} ${fix}`);
    this.problem = problem;
    this.fix = fix;
  }
}

const REMEDIES: [code: RegExp, fix: string][] = [
  [/ENOTFOUND/, 'That host is unknown. Check its spelling, as in PROJECT_ID.firebaseapp.com, and that you are online.'],
  [/WRONG_VERSION|PACKET_LENGTH|EPROTO/, 'That port does not speak https. For the emulators, write http://.'],
  [/ALTNAME/, 'Its certificate is for another host. Check the spelling. A new custom domain takes up to a day.'],
  [/CERT_(HAS_EXPIRED|NOT_YET)/, 'Its certificate is out of date, or this computer’s clock is wrong.'],
  [/CERT|UNABLE_TO_VERIFY/, 'Node does not trust its certificate. Behind a company proxy, set NODE_EXTRA_CA_CERTS.'],
  [/ECONNREFUSED|bad port/, 'Nothing serves that port. Check the address.'],
];

function unreachable({ origin }: URL, { cause, name }: Error): Fault {
  const code = codeOf(cause) ?? (cause as Error | undefined)?.message ?? name;
  const fix = isLocal(origin)
    ? 'Start the emulators, and compare the port with Hosting’s in firebase.json.'
    : REMEDIES.find(([pattern]) => pattern.test(code))?.[1];
  return new Fault(
    `${origin} does not answer (${code}).`,
    fix ?? 'Check your connection. Behind a proxy, set HTTPS_PROXY and NODE_USE_ENV_PROXY=1.',
  );
}

/** Throws a `Fault` if there is no answer. */
export const reach = (url: string | URL, init?: RequestInit): Promise<Response> =>
  fetch(url, { signal: AbortSignal.timeout(20_000), ...init }).catch((error: Error) => {
    throw unreachable(new URL(url), error);
  });

export const request = (url: string | URL, init?: RequestInit): Promise<Response | undefined> =>
  reach(url, init).catch(traceFailure('a request'));

/** The Firebase config of a page's project and, on the emulators, where Auth is. */
export async function fetchProject(
  signInUrl: string,
  local = isLocal(signInUrl),
): Promise<{ firebase: FirebaseOptions; authEmulator?: string }> {
  if (local) return parseLocalSuite(fetch(new URL(LOCAL_PATH, signInUrl), { signal: AbortSignal.timeout(30_000) }));
  const url = new URL('/__/firebase/init.json', signInUrl);
  const response = await reach(url);
  const firebase = (await response.json().catch(traceFailure('reading the Firebase config'))) as
    FirebaseOptions | undefined;
  if (firebase?.apiKey) return { firebase };
  const problem = `${url} answers ${response.status} with no Firebase config.`;
  if (response.status >= 500 || response.status === 429)
    throw new Fault(problem, 'Hosting is failing. Try again later.');
  if ([401, 403, 407].includes(response.status))
    throw new Fault(problem, 'A proxy or an access gate stands before the site. Let this computer through it.');
  throw new Fault(
    problem,
    'Add a web app in the Firebase console, and run: firebase deploy --only hosting. If you have, check that the address is the Hosting site’s.',
  );
}
