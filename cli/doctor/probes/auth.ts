// What Firebase Auth and Google tell an anonymous client of a project's settings. None of it makes an account.
import { fromAuthError } from '../../../protocol/auth-errors.ts';
import { errorName } from '../../../protocol/errors.ts';
import { isFederated } from '../../../protocol/offer.ts';
import { request } from '../../deployment.ts';
import { OK, type Result, failed, unchecked } from '../check.ts';
import type { Advice } from './advice.ts';
import { bodyOf, describeResponse } from './response.ts';

export const GOOGLE = {
  auth: 'https://identitytoolkit.googleapis.com',
  tokens: 'https://securetoken.googleapis.com',
  accounts: 'https://accounts.google.com',
};

const OTHER_CLIENT =
  'Under Authentication > Sign-in method > Google, give the ID and secret of a web OAuth client that exists.';

export interface Target {
  google: typeof GOOGLE;
  page: URL;
  apiKey: string;
  advice: Advice;
}

interface Answer {
  authorizedDomains?: string[];
  authUri?: string;
  /** Auth's message, for an answer from 400 to 403. */
  refusal?: string;
  /** The result for an answer that settles nothing. */
  unsure: Result;
}

async function ask(url: string, apiKey: string, init: RequestInit): Promise<Answer> {
  const response = await request(`${url}?${new URLSearchParams({ key: apiKey })}`, init);
  const { error, ...body } = (await bodyOf<Partial<Answer> & { error?: { message?: string } }>(response)) ?? {};
  if (/app check/i.test(String(error?.message)))
    return { unsure: unchecked('App Check is enforced on Authentication, and doctor has no token.') };
  const refusal = response && response.status <= 403 ? error?.message : undefined;
  return { ...body, refusal, unsure: unchecked(`Auth ${describeResponse(response)}. ${refusal ?? ''}`.trim()) };
}

/** As the page, whose key may be restricted to its site. */
const askAsPage = ({ google, page, apiKey }: Target, path: string, body?: object) =>
  ask(`${google.auth}/v1/${path}`, apiKey, {
    method: body ? 'POST' : 'GET',
    headers: { Referer: `${page.origin}/`, 'Content-Type': 'application/json' },
    body: JSON.stringify(body),
  });

function refused(message: string): Result {
  // The SDK would make this code of the message.
  const known = fromAuthError({ code: `auth/${message.toLowerCase().replace(/[_\s]+/g, '-')}` }, 'internal');
  const remedy = errorName(known.code) === 'misconfigured' ? known.detail : undefined;
  return failed(`Auth refuses: ${message}`, remedy ?? 'Restrict the API key by API, and not by website.');
}

async function checkDomain(target: Target): Promise<Result> {
  const { authorizedDomains, refusal, unsure } = await askAsPage(target, 'projects');
  if (refusal) return refused(refusal);
  if (!authorizedDomains) return unsure;
  const host = target.page.hostname;
  // As in the SDK, a listed domain covers its subdomains.
  const isListed = authorizedDomains.some((domain) => `.${host}`.endsWith(`.${domain}`));
  return isListed ? OK : failed(`${host} is not listed.`, target.advice.domain);
}

/** Refreshes a made-up token as the app would, with no referrer. A key that works gets as far as the token. */
async function checkApiKey({ google, apiKey }: Target): Promise<Result> {
  const body = new URLSearchParams({ grant_type: 'refresh_token', refresh_token: 'doctor' });
  const { refusal, unsure } = await ask(`${google.tokens}/v1/token`, apiKey, { method: 'POST', body });
  if (!refusal) return unsure;
  return refusal.startsWith('INVALID_REFRESH_TOKEN') ? OK : refused(refusal);
}

/** Starts a sign-in that is never finished. An email link and a phone get a made-up code, so nothing is sent. */
async function tryProvider(target: Target, id: string) {
  const continueUri = `${target.page.origin}/__/auth/handler`;
  let probe: [string, object] = ['accounts:signInWithPhoneNumber', { sessionInfo: 'doctor', code: '0' }];
  if (id === 'emailLink') probe = ['accounts:signInWithEmailLink', { email: 'doctor@example.com', oobCode: 'doctor' }];
  if (isFederated(id)) probe = ['accounts:createAuthUri', { providerId: id, continueUri }];
  const { authUri, refusal = '', unsure } = await askAsPage(target, ...probe);
  const isOff = /^(OPERATION_NOT_ALLOWED|INVALID_PROVIDER_ID)/.test(refusal);
  return { id, authUri, isOff, isOn: Boolean(authUri) || /^INVALID_(OOB_CODE|SESSION_INFO)/.test(refusal), unsure };
}

/** Google sends a browser to its sign-in form, or to an error page whose address holds the cause in base64. */
async function checkRedirect({ google, advice }: Target, authUri?: string): Promise<Result> {
  if (!authUri?.startsWith(`${google.accounts}/`)) return unchecked('It needs Google to be enabled.');
  const response = await request(authUri, { redirect: 'manual' });
  const next = URL.parse(response?.headers.get('location') ?? '', authUri);
  const encoded = next?.searchParams.get('authError');
  const error = encoded ? Buffer.from(encoded, 'base64url').toString('latin1') : '';
  const cause = /redirect_uri_mismatch|(invalid|deleted|disabled)_client/.exec(error)?.[0];
  if (cause) return failed(`Google answers ${cause}.`, cause.endsWith('client') ? OTHER_CLIENT : advice.redirect);
  const isForm = !encoded && response?.headers.has('location');
  return isForm ? OK : unchecked(`Google ${describeResponse(response)}, but not with its form. ${advice.redirect}`);
}

export async function checkAuth(target: Target, providers: string[]) {
  const { advice, page } = target;
  const [domain, key, tried] = await Promise.all([
    checkDomain(target),
    checkApiKey(target),
    Promise.all(providers.map((id) => tryProvider(target, id))),
  ]);
  const off = tried.filter(({ isOff }) => isOff).map(({ id }) => id);
  const google = tried.find(({ id }) => id === 'google.com');
  const others = providers.filter((id) => isFederated(id) && id !== 'google.com');
  const byHand = `See that the console of ${others.join(', ')} has the callback ${page.origin}/__/auth/handler.`;
  return {
    'authorised domain': domain,
    'API key': key,
    providers: off.length
      ? failed(`Not enabled: ${off.join(', ')}.`, advice.provider)
      : (tried.find(({ isOn }) => !isOn)?.unsure ?? OK),
    ...(google && { 'OAuth redirect URI': await checkRedirect(target, google.authUri) }),
    ...(others.length > 0 && { 'other callbacks': unchecked(byHand) }),
  };
}
