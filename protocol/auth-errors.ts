// What Firebase Auth and Google's API gateway can answer, in our terms. The SDK turns a message that it does not know
// into a code, so the gateway's codes are whole sentences.
import { DesktopAuthError, type ErrorName, asDesktopAuthError, codeOf, misconfigured } from './errors.ts';
import { plainText } from './text.ts';

const CONSOLE = 'In the Firebase console, under Authentication,';
const KEY = 'In the Google Cloud console, under Credentials,';

/** Each mistake in set-up, with the setting to change. */
const SET_UP: [code: RegExp, remedy: string][] = [
  [/^custom-token-mismatch/, 'The app’s Firebase config and its signInUrl belong to different projects.'],
  [
    /^invalid-custom-token/,
    'Auth rejects the function’s token. Its service account must be of the app’s project, and app and function must both use the emulators, or neither.',
  ],
  [
    /^(invalid-api-key|api-key-(not-valid|expired)|app-not-authorized)/,
    'The apiKey in the Firebase config is wrong, expired or deleted.',
  ],
  [
    /^requests-from-|ip-address-restriction/,
    `${KEY} the API key’s application restriction refuses this caller. A desktop app needs a key with none.`,
  ],
  [/^requests-to-this-api/, `${KEY} let the API key use the Identity Toolkit API and the Token Service API.`],
  [
    /api-has-not-been-used|service-disabled/,
    'Enable the Identity Toolkit API and the Token Service API in the Google Cloud console.',
  ],
  [
    /^(project-(not-found|disabled)|invalid-project-id)|has-been-(suspended|deleted)/,
    'The project of this apiKey is deleted or suspended.',
  ],
  [/^configuration-not-found/, `${CONSOLE} choose Get started.`],
  [
    /^(operation-not-allowed|invalid-(oauth-provider|provider-id))/,
    `${CONSOLE} enable this provider under Sign-in method. For texts, also allow the region under Settings.`,
  ],
  [
    /^(unauthorized-(domain|continue-uri)|invalid-continue-uri|captcha-check-failed)/,
    `${CONSOLE} add the page’s host to Settings, Authorized domains.`,
  ],
  [
    /^(invalid-(oauth-client-id|credential|idp-response)|missing-or-invalid-nonce)/,
    `${CONSOLE} check this provider’s client ID and secret, which may have expired.`,
  ],
  [/tenant/, 'auth.tenantId names no tenant of this project, or multi-tenancy is off.'],
  [
    /app-check/,
    'App Check is enforced on Authentication, and this request has no valid token. Give the page one with appCheck in desktop-auth.config.json, and the app one with initializeAppCheck.',
  ],
  [
    /recaptcha|-app-credential/,
    `${CONSOLE} check Settings, reCAPTCHA, and that the page’s host is an authorized domain.`,
  ],
  [
    /^(billing-not-enabled|quota-exceeded)/,
    'The project is over an Authentication quota, or needs the Blaze plan for this.',
  ],
  [
    /^(invalid-(hosting|dynamic)-link-domain|dynamic-link-not-activated)/,
    `${CONSOLE} set a Hosting domain for email links under Templates.`,
  ],
  [
    /^unsupported-first-factor/,
    'This provider cannot be used with a second factor. Take it out of the config’s providers.',
  ],
  [/^operation-not-supported-in-this-environment/, 'The page must be served over https, with web storage allowed.'],
  [/^app-deleted/, 'The app called deleteApp during the sign-in.'],
];

const NAMES: Record<string, ErrorName> = {
  'requires-recent-login': 'stale-sign-in',
  'unverified-email': 'email-not-verified',
  'too-many-requests': 'too-many-approvals',
  'user-disabled': 'user-disabled',
  'user-token-expired': 'token-revoked',
  'invalid-user-token': 'token-revoked',
  'user-mismatch': 'user-mismatch',
  'provider-already-linked': 'provider-already-linked',
  // Sign-up is turned off, or the app's own beforeAuthStateChanged has thrown.
  'admin-restricted-operation': 'refused',
  'login-blocked': 'refused',
  'web-storage-unsupported': 'redirect-incomplete',
  'missing-initial-state': 'redirect-incomplete',
  'no-auth-event': 'redirect-incomplete',
  timeout: 'redirect-incomplete',
  'popup-blocked': 'popup-failed',
  'invalid-email': 'invalid-email',
  'invalid-recipient-email': 'invalid-email',
  'invalid-phone-number': 'invalid-phone',
  'missing-phone-number': 'invalid-phone',
  'invalid-action-code': 'email-link-used',
  'expired-action-code': 'email-link-used',
  'invalid-verification-code': 'wrong-second-factor',
  'missing-verification-code': 'wrong-second-factor',
  'code-expired': 'wrong-second-factor',
  'invalid-verification-id': 'stale-sign-in',
  'invalid-multi-factor-session': 'stale-sign-in',
  'totp-challenge-timeout': 'stale-sign-in',
  'account-exists-with-different-credential': 'other-provider',
};

const messageOf = (error: unknown) => String((error as Error | null)?.message);

/** Deny on the provider's page, or a closed pop-up. Some providers' Deny arrives as an invalid credential. */
export const isChangeOfMind = (error: unknown): boolean =>
  /^auth\/(user-cancelled|(redirect-cancelled|popup-closed)-by-user|cancelled-popup-request)$/.test(
    codeOf(error) ?? '',
  ) ||
  (codeOf(error) === 'auth/invalid-credential' &&
    /access_denied|user_cancelled|consent_required|denied=/.test(messageOf(error)));

/** No answer, or an answer of 500 or 503. The SDK keeps no status, so these are Google's words for them. */
const OUTAGE = /^(network-request-failed|internal-error-encountered|backend-error|error-code:)|unavailable/;

/** A blocking function's refusal arrives as an internal error. Its message wraps the function's answer. */
const BLOCKED = /Cloud Function returned an error|\(\(HTTP request to \S+ returned HTTP error/;

function reasonIn(message: string): string | undefined {
  // The SDK cuts the message at " : ", so the JSON may lack its end.
  const json = /"message": ?"((?:[^"\\\p{Cc}]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*)/u.exec(message)?.[1];
  if (json === undefined) return /, Message: "(.*)"/s.exec(message)?.[1];
  return JSON.parse(`"${json}"`).replace(/ \(auth\/internal-error\)\.$/, '');
}

export function fromAuthError(cause: unknown, fallback: ErrorName): DesktopAuthError {
  const code = /^auth\/(.*)/.exec(codeOf(cause) ?? '')?.[1];
  if (!code) return asDesktopAuthError(cause, fallback);
  if (OUTAGE.test(code)) return new DesktopAuthError('unavailable', { cause });
  if (Object.hasOwn(NAMES, code)) return new DesktopAuthError(NAMES[code] as ErrorName, { cause });
  if (BLOCKED.test(messageOf(cause))) {
    const reason = reasonIn(messageOf(cause));
    return new DesktopAuthError('refused', { cause, detail: reason && plainText(reason, 300) });
  }
  const remedy = SET_UP.find(([pattern]) => pattern.test(code))?.[1];
  return remedy ? misconfigured(remedy, cause) : asDesktopAuthError(cause, fallback);
}

/** Whether the same request to Auth or the function may work in a moment. */
export const isOutage = (error: unknown): boolean =>
  fromAuthError(error, 'internal').code === 'desktop-auth/unavailable';
