// What an admin puts into their own rules, to keep out removed devices and the accounts that the config refuses.
import type { Config } from '../protocol/config.ts';
import { DEVICES, REMOVED } from '../protocol/paths.ts';

const CLAIM = 'auth.token.desktopAuth';

export function databaseExpression({ allowedDomains, requireSecondFactor, ownTokenClaim }: Config): string {
  const isWeb = "auth.token.firebase.sign_in_provider !== 'custom'";
  const owner = `${CLAIM}.ownerKey == null ? auth.uid : ${CLAIM}.ownerKey`;
  const parts = [
    'auth != null',
    `(${CLAIM}.deviceId == null ? ${ownTokenClaim ? `(${isWeb} || auth.token.${ownTokenClaim} != null)` : isWeb} : ` +
      `root.child('${DEVICES}').child(${owner}).child(${CLAIM}.deviceId).exists())`,
  ];
  const domains = allowedDomains.map((domain) => `auth.token.email.toLowerCase().endsWith('@${domain.toLowerCase()}')`);
  if (domains.length) parts.push('auth.token.email_verified === true', `(${domains.join(' || ')})`);
  if (requireSecondFactor)
    parts.push(`(auth.token.firebase.sign_in_second_factor != null || ${CLAIM}.secondFactor != null)`);
  return parts.join(' && ');
}

const IS_LISTED = {
  firestore: `exists(/databases/$(database)/documents/${REMOVED}/$(token.desktopAuth.deviceId))`,
  storage: `firestore.exists(/databases/(default)/documents/${REMOVED}/$(token.desktopAuth.deviceId))`,
};

/** The function `isSignedIn()`, in the rules language of Firestore and Storage. */
export function ruleFunction(service: keyof typeof IS_LISTED, config: Config): string {
  const { allowedDomains, requireSecondFactor, ownTokenClaim } = config;
  const domains = allowedDomains.map((domain) => domain.toLowerCase().replaceAll('.', '[.]'));
  const isOwn = ownTokenClaim ? ` || token.get('${ownTokenClaim}', null) != null` : '';
  const parts = [
    'token != null',
    `('desktopAuth' in token\n      ? !${IS_LISTED[service]}\n      : token.firebase.sign_in_provider != 'custom'${isOwn})`,
    domains.length > 0 &&
      `token.get('email_verified', false) == true && token.email.lower().matches('.*@(${domains.join('|')})')`,
    requireSecondFactor &&
      "token.get(['desktopAuth', 'secondFactor'], token.firebase.get('sign_in_second_factor', null)) != null",
  ];
  return `function isSignedIn() {
  let token = request.auth == null ? null : request.auth.token;
  return ${parts.filter(Boolean).join('\n    && ')};
}`;
}
