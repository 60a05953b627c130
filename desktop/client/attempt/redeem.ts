// From an open envelope to the result of each call, side by side: sign in, reauthenticate and link.
import {
  type Auth,
  type AuthCredential,
  OAuthProvider,
  SAMLAuthProvider,
  TwitterAuthProvider,
  type User,
  type UserCredential,
  linkWithCredential,
  reauthenticateWithCredential,
  signOut,
  unlink,
  updateCurrentUser,
} from 'firebase/auth';
import type { Contents } from '../../../protocol/envelope.ts';
import { DesktopAuthError, type ErrorName, codeOf } from '../../../protocol/errors.ts';
import type { Operation } from '../../../protocol/link.ts';
import type { ProviderResult } from '../../../protocol/provider-result.ts';
import { traceFailure } from '../../../protocol/trace.ts';
import { deviceTrackerOf, isRefusal, requestClaim } from '../device/keeper.ts';
import { removeRecords } from '../device/records.ts';
import { readDevice, saveDevice } from '../device/saved.ts';
import { type Tokens, claimsOf, exchangeCustomToken, replaceTokens, tokensOf } from '../firebase/session.ts';

export interface AttemptContext {
  id: string;
  op?: Operation;
  scopes?: string;
  /** Who was signed in when the attempt began. */
  user: User | null;
  signInUrl: string;
  /** Aborts when the attempt is over. An answer that comes after that signs nobody in. */
  signal: AbortSignal;
}

const FROM_FIREBASE: Record<string, ErrorName> = {
  'auth/credential-already-in-use': 'credential-already-in-use',
  'auth/email-already-in-use': 'credential-already-in-use',
  'auth/account-exists-with-different-credential': 'credential-already-in-use',
  'auth/provider-already-linked': 'provider-already-linked',
};

/** `getAdditionalUserInfo` and each provider's `credentialFromResult` read `_tokenResponse`. */
const withTokenResponse = (result: ProviderResult) => ({ _tokenResponse: result }) as unknown as UserCredential;

function sameUser(auth: Auth, { user }: AttemptContext): User {
  if (!auth.currentUser) throw new DesktopAuthError('not-signed-in');
  if (auth.currentUser.uid !== user?.uid) throw new DesktopAuthError('user-mismatch');
  return auth.currentUser;
}

/** Signs in apart from Auth's user, and lets `adopt` make that session the app's. If it does not, the device goes. */
async function withNewSession(
  auth: Auth,
  { customToken, result, pass }: Contents,
  { scopes, signal }: AttemptContext,
  adopt: (session: User) => Promise<void>,
) {
  // A page that is newer than its function.
  if (!customToken || (scopes && !result)) throw new DesktopAuthError('backend-outdated');
  const session = await exchangeCustomToken(auth, customToken, signal);
  try {
    signal.throwIfAborted();
    await adopt(session);
  } catch (error) {
    if (auth.currentUser?.refreshToken !== session.refreshToken)
      await removeRecords(auth, session, claimsOf(session).desktopAuth?.deviceId);
    throw error;
  }
  return { user: auth.currentUser as User, pass };
}

const signIn = (auth: Auth, contents: Contents, context: AttemptContext) =>
  withNewSession(auth, contents, context, (session) => updateCurrentUser(auth, session));

const reauthenticate = (auth: Auth, contents: Contents, context: AttemptContext) =>
  withNewSession(auth, contents, context, async (session) => {
    const user = sameUser(auth, context);
    if (session.uid !== user.uid) throw new DesktopAuthError('user-mismatch');
    await replaceTokens(user, tokensOf(session));
  });

function credentialIn(result: ProviderResult = {}): AuthCredential {
  const { providerId = '' } = result;
  let kind: Pick<typeof SAMLAuthProvider, 'credentialFromResult'> = OAuthProvider;
  if (providerId.startsWith('saml.')) kind = SAMLAuthProvider;
  if (providerId === 'twitter.com') kind = TwitterAuthProvider;
  const credential = kind.credentialFromResult(withTokenResponse(result));
  if (!credential) throw new DesktopAuthError('provider-failed', { detail: 'It gave no credential to link.' });
  return credential;
}

async function link(auth: Auth, { result, uid }: Contents, context: AttemptContext) {
  const user = sameUser(auth, context);
  const credential = credentialIn(result);
  if (uid && uid !== user.uid) throw new DesktopAuthError('credential-already-in-use');
  if (user.providerData.some(({ providerId }) => providerId === credential.providerId)) {
    throw new DesktopAuthError('provider-already-linked');
  }
  const before = { tokens: tokensOf(user), isAnonymous: user.isAnonymous };
  const pass = await passOf(auth, user);
  context.signal.throwIfAborted();
  // With the user's own uid, Firebase has joined the two by their address as the page signed in.
  const applyCredential = uid ? reauthenticateWithCredential : linkWithCredential;
  await applyCredential(user, credential).catch((cause: unknown) => {
    const name = FROM_FIREBASE[codeOf(cause) ?? ''];
    // It can hold the provider's tokens, and apps log errors.
    delete Object(cause).customData;
    throw name ? new DesktopAuthError(name) : cause;
  });
  try {
    const granted = await requestClaim(auth, user, { pass, id: context.id });
    if (context.signal.aborted && !pass) await removeRecords(auth, user, claimsOf(user).desktopAuth?.deviceId);
    context.signal.throwIfAborted();
    return { user, pass: granted };
  } catch (error) {
    // Policy or a hook has refused the linked account, the backend is out of reach, or the attempt is over.
    if (!uid) await undoLink(user, credential, before).catch(traceFailure('undoing the link'));
    else if (error instanceof DesktopAuthError && isRefusal(error)) await signOut(auth);
    throw error;
  }
}

/** Undefined for a user who has no device yet, or whose pass is lost. */
async function passOf(auth: Auth, user: User): Promise<string | undefined> {
  const saved = await readDevice(auth, user);
  if (saved?.pass) return saved.pass;
  return claimsOf(user).desktopAuth ? requestClaim(auth, user, {}) : undefined;
}

async function undoLink(
  user: User,
  { providerId }: AuthCredential,
  { tokens, isAnonymous }: { tokens: Tokens; isAnonymous: boolean },
) {
  await unlink(user, providerId);
  await replaceTokens(Object.assign(user, { isAnonymous }), tokens);
}

const OPERATIONS = { signIn, reauthenticate, link };

export function redeem(auth: Auth, contents: Contents, context: AttemptContext): Promise<UserCredential> {
  const { op = 'signIn', signInUrl } = context;
  return deviceTrackerOf(auth).runExclusive(async () => {
    context.signal.throwIfAborted();
    const { user, pass } = await OPERATIONS[op](auth, contents, context);
    const claim = claimsOf(user).desktopAuth;
    if (claim) await saveDevice(auth, { uid: user.uid, deviceId: claim.deviceId, pass, signInUrl });
    const { providerId = claim?.provider, isNewUser, ...result } = contents.result ?? {};
    const response = withTokenResponse({ ...result, providerId, isNewUser: op === 'signIn' && isNewUser });
    return { ...response, user, providerId: providerId ?? null, operationType: op };
  });
}
