// Reads what the sign-in site answers. Anything but our JSON comes from Hosting or Cloud Run, and says what is wrong.
import { DesktopAuthError, errorName, misconfigured } from './errors.ts';
import { traceFailure } from './trace.ts';

/** `retryAfter` is in seconds. */
export type Refusal = DesktopAuthError & { retryAfter?: number };

function notOurs({ status }: Response, path: string): DesktopAuthError {
  if (status >= 500 || status === 429 || status === 408) return new DesktopAuthError('unavailable');
  if (status === 401 || status === 403)
    return misconfigured(`${path} answers ${status}: the function is not open to the public. Run doctor.`);
  const causes = path.includes('/api/')
    ? 'the Hosting rewrite or the desktopAuth function is not deployed'
    : 'signInUrl is wrong, the page is not deployed, or the project has no web app';
  return misconfigured(`${path} answers ${status} with no JSON: ${causes}. Run doctor.`);
}

function secondsIn(retryAfter: string | null): number | undefined {
  const seconds = Number(retryAfter ?? NaN) || (Date.parse(retryAfter ?? '') - Date.now()) / 1000;
  return seconds > 0 ? seconds : undefined;
}

/** Gives the JSON of a good answer, and throws a `Refusal` for any other. */
export async function readAnswer<T>(request: Promise<Response>, path: string): Promise<T> {
  const [response, text] = await request
    .then(async (answer) => [answer, await answer.text()] as const)
    .catch((cause: unknown) => {
      traceFailure(`the request for ${path}`)(cause);
      throw new DesktopAuthError('unavailable', { cause });
    });
  let body: (T & { error?: { code?: string; detail?: string } }) | undefined;
  try {
    body = JSON.parse(text);
  } catch (error) {
    traceFailure(`reading ${path} (${response.status})`)(error);
  }
  if (response.ok && body && !body.error) return body;
  const name = errorName(body?.error?.code);
  const error = name
    ? new DesktopAuthError(name === 'not-found' ? 'backend-outdated' : name, { detail: body?.error?.detail })
    : notOurs(response, path);
  throw Object.assign(error, { retryAfter: secondsIn(response.headers.get('Retry-After')) });
}

export const appCheckHeader = (token?: string): Record<string, string> =>
  token ? { 'X-Firebase-AppCheck': token } : {};
