// Apps that make popup calls switch on Firebase's `auth/…` codes.
import { FirebaseError } from 'firebase/app';
import type { Auth } from 'firebase/auth';
import { type ErrorName, asDesktopAuthError, codeOf, errorName } from '../../protocol/errors.ts';

/** The code that the web gives in the nearest case. Any other is `internal-error`, as is a blocking function's refusal. */
const WEB_CODES: Record<string, ErrorName[]> = {
  // The app cannot see a closed tab, which is what a timeout nearly always is.
  'popup-closed-by-user': ['cancelled', 'cancelled-in-browser', 'timeout'],
  'network-request-failed': ['unavailable', 'database-unreachable', 'blocked-by-csp'],
  'too-many-requests': ['too-many-approvals'],
  'operation-not-allowed': ['provider-not-allowed', 'scope-not-allowed', 'backend-outdated'],
  'admin-restricted-operation': ['domain-not-allowed', 'email-missing', 'second-factor-required'],
  'unverified-email': ['email-not-verified', 'verify-email-first'],
  'user-disabled': ['user-disabled'],
  'user-mismatch': ['user-mismatch', 'provider-not-linked'],
  'user-token-expired': ['token-revoked', 'device-removed', 'not-signed-in'],
  'account-exists-with-different-credential': ['other-provider'],
  'credential-already-in-use': ['credential-already-in-use'],
  'provider-already-linked': ['provider-already-linked'],
  'invalid-credential': ['provider-failed'],
  'argument-error': ['invalid-argument'],
};

/** Gives Firebase's own code where Firebase has refused, and our error as the `cause`. */
export function toWebError(failure: unknown, { name: appName }: Auth): FirebaseError {
  const cause = asDesktopAuthError(failure, 'sign-in-failed');
  const own = codeOf(cause.cause)?.startsWith('auth/') ? (cause.cause as FirebaseError) : undefined;
  const nearest = Object.entries(WEB_CODES).find(([, names]) => names.some((name) => name === errorName(cause.code)));
  const code = own?.code ?? `auth/${nearest?.[0] ?? 'internal-error'}`;
  const error = new FirebaseError(code, `Firebase: ${cause.message} (${code}).`, { appName, ...own?.customData });
  return Object.assign(error, { cause });
}
