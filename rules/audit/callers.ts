// Who is tried against an admin's own rules. A caller is several tokens where the config allows several.
import type { Config } from '../../protocol/config.ts';

export const UID = 'caller';
export const LIVE_DEVICE = 'live';
export const REMOVED_DEVICE = 'removed';
/** Stands for every provider, or every second factor. The config does not bind the web, and may have changed. */
export const ANY = 'any';

/** A claim that is not listed cannot be known. One that is listed as undefined is known to be absent. */
export type Token = Record<string, unknown> & { firebase: Record<string, unknown> & { sign_in_provider: string } };

export interface Caller {
  /** Null for a visitor. */
  tokens: (Token | null)[];
  /** Is tried on other users' data alone. */
  isStranger?: boolean;
  /** Should get no more than a visitor does. */
  isShutOut?: boolean;
}

export type CallerName =
  'visitor' | 'guest' | 'otherUser' | 'web' | 'device' | 'removedDevice' | 'refusedDomain' | 'noSecondFactor';

const at = (domain?: string) => domain && { email: `${UID}@${domain.toLowerCase()}`, email_verified: true };

function onWeb({ allowedDomains, ownTokenClaim }: Config, provider: string, factor?: string): Token {
  return {
    sub: UID,
    user_id: UID,
    ...at(allowedDomains[0]),
    desktopAuth: undefined,
    ...(ownTokenClaim && { [ownTokenClaim]: undefined }),
    firebase: { sign_in_provider: provider, ...(factor && { sign_in_second_factor: factor }) },
  };
}

function onDesktop({ firebase, ...claims }: Token, deviceId?: string): Token {
  const { sign_in_provider: provider, sign_in_second_factor: secondFactor } = firebase;
  return {
    ...claims,
    desktopAuth: deviceId && { deviceId, ownerKey: undefined, provider, ...(secondFactor ? { secondFactor } : {}) },
    firebase: { sign_in_provider: 'custom', sign_in_second_factor: undefined },
  };
}

const withoutFactor = (token: Token) => ({
  ...token,
  firebase: { ...token.firebase, sign_in_second_factor: undefined },
});

/** One sign-in as the web sees it and as a device does, for each that the config allows. */
export const pairsFor = (config: Config): [web: Token, device: Token][] =>
  config.providers
    .flatMap((id) => ['phone', 'totp'].map((factor) => onWeb(config, id === 'emailLink' ? 'password' : id, factor)))
    .map((token) => [token, onDesktop(token, LIVE_DEVICE)]);

export function callersFor(config: Config): Map<CallerName, Caller> {
  const { allowedDomains: domains, requireSecondFactor, ownTokenClaim } = config;
  const user = onWeb(config, ANY, requireSecondFactor ? ANY : undefined);
  const users = [user, ...domains.slice(1).map((domain) => ({ ...user, ...at(domain) }))];
  const ownToken = ownTokenClaim && { ...withoutFactor(onWeb(config, 'custom')), [ownTokenClaim]: ANY };
  const web = ownToken ? [...users, ownToken] : users;
  const noAddress = { email: undefined, email_verified: undefined };
  const guest = { ...withoutFactor(onWeb(config, 'anonymous')), ...noAddress, phone_number: undefined };
  // A token that has lost its claim is one that a removed device can get.
  const removed = users.flatMap((token) => [onDesktop(token, REMOVED_DEVICE), onDesktop(token)]);
  const callers = new Map<CallerName, Caller>([
    ['visitor', { tokens: [null] }],
    ['guest', { tokens: [guest] }],
    ['otherUser', { tokens: web, isStranger: true }],
    ['web', { tokens: web }],
    ['device', { tokens: users.map((token) => onDesktop(token, LIVE_DEVICE)) }],
    ['removedDevice', { tokens: removed, isShutOut: true }],
  ]);
  // The likely slips: a domain that only starts or ends like an allowed one, an unverified address, and none.
  const outsiders = domains
    .flatMap((domain) => [
      at(`not${domain}`),
      at(`sub.${domain}`),
      at(`${domain}.invalid`),
      { ...at(domain), email_verified: false },
    ])
    .map((address) => ({ ...user, ...address }));
  if (domains.length)
    callers.set('refusedDomain', { tokens: [...outsiders, { ...user, ...noAddress }], isShutOut: true });
  if (requireSecondFactor) callers.set('noSecondFactor', { tokens: users.map(withoutFactor), isShutOut: true });
  return callers;
}
