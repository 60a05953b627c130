const PROFILE = ['providerId', 'rawUserInfo', 'screenName', 'email'] as const;
const CREDENTIAL = ['oauthAccessToken', 'oauthIdToken', 'oauthTokenSecret', 'pendingToken', 'nonce'] as const;

/** What the page learns from the provider, in the fields of Firebase's `accounts:signInWithIdp`. */
export type ProviderResult = { isNewUser?: boolean } & {
  [Field in (typeof PROFILE | typeof CREDENTIAL)[number]]?: string;
};

/** Takes the known fields of `source`, and so never the browser's own Firebase tokens. */
export function toProviderResult(source: unknown, { withCredential = true } = {}): ProviderResult {
  const fields: Record<string, unknown> = Object(source);
  const result: ProviderResult = { isNewUser: fields.isNewUser === true };
  for (const name of withCredential ? [...PROFILE, ...CREDENTIAL] : PROFILE) {
    if (typeof fields[name] === 'string') result[name] = fields[name];
  }
  return result;
}
