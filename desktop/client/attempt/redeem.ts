// From an open envelope to the result of each call, side by side: sign in, reauthenticate and link. Each makes its new
// session apart from Auth's user, so that after a refusal or a failure no window has seen a change.
import * as firebase from 'firebase/auth';
import type { AuthCredential, User, UserCredential } from 'firebase/auth';
import type { Contents } from '../../../protocol/envelope.ts';
import { DesktopAuthError, type ErrorName, codeOf } from '../../../protocol/errors.ts';
import { hasProvider } from '../../../protocol/offer.ts';
import type { ProviderResult } from '../../../protocol/provider-result.ts';
import { throughOutage } from '../../../protocol/retry.ts';
import { traceFailure } from '../../../protocol/trace.ts';
import { changeSession } from '../device/loop.ts';
import { openSession, requestClaim } from '../device/records.ts';
import * as internals from '../firebase/session.ts';
import type { Trip } from './finish.ts';

/** Few enough to leave time to undo a link. */
const LINK_TRIES = 3;
const IN_USE = /^auth\/((credential|email)-already-in-use|account-exists-with-different-credential)$/;

/** The user who began the attempt, if they are still signed in. */
function sameUser({ context, user: before }: Trip): User {
  const user = internals.signedInUser(context.auth);
  if (user.uid !== before?.uid) throw new DesktopAuthError('user-mismatch');
  return user;
}

/** For an identity that belongs to another account. Only a popup call's error holds its credential, as apps log errors. */
function taken({ credential }: Trip, name: ErrorName, code: string, result: ProviderResult = {}): DesktopAuthError {
  const customData = { email: result.email, ...internals.withTokenResponse(result) };
  return new DesktopAuthError(name, credential ? { cause: { code, customData } } : {});
}

async function newSession(trip: Trip, { customToken, result, pass }: Contents): Promise<User> {
  if (!customToken && result)
    throw taken(trip, 'other-provider', 'auth/account-exists-with-different-credential', result);
  // A page that is newer than its function.
  if (!customToken) throw new DesktopAuthError('backend-outdated');
  const session = await openSession(trip.context, customToken, pass, trip.signal);
  if (trip.scopes && !result) throw new DesktopAuthError('backend-outdated');
  trip.signal.throwIfAborted();
  return session;
}

async function signIn(trip: Trip, contents: Contents): Promise<void> {
  await firebase.updateCurrentUser(trip.context.auth, await newSession(trip, contents));
}

async function reauthenticate(trip: Trip, contents: Contents): Promise<void> {
  const session = await newSession(trip, contents);
  if (session.uid !== sameUser(trip).uid) throw new DesktopAuthError('user-mismatch');
  await internals.replaceTokens(sameUser(trip), session);
}

function credentialIn(result: ProviderResult = {}): AuthCredential {
  const { providerId = '' } = result;
  let kind: Pick<typeof firebase.SAMLAuthProvider, 'credentialFromResult'> = firebase.OAuthProvider;
  if (providerId.startsWith('saml.')) kind = firebase.SAMLAuthProvider;
  if (providerId === 'twitter.com') kind = firebase.TwitterAuthProvider;
  const credential = kind.credentialFromResult(internals.withTokenResponse(result));
  if (!credential) throw new DesktopAuthError('provider-failed', { detail: 'It gave no credential to link.' });
  return credential;
}

function becomeLinked(user: User, linked: User): Promise<void> {
  const { providerData, isAnonymous, email, emailVerified, displayName, photoURL } = linked;
  Object.assign(user, { providerData, isAnonymous, email, emailVerified, displayName, photoURL });
  return internals.replaceTokens(user, linked);
}

async function undoLink({ context, user: before }: Trip, user: User, draft: User, providerId: string): Promise<void> {
  // Firebase has replaced the unverified ways of signing in, and ended their sessions. This way is the only one left.
  if (before?.providerData.some((own) => !hasProvider(draft, own.providerId))) return becomeLinked(user, draft);
  await firebase.unlink(draft, providerId);
  if (draft.email && !before?.email) await internals.deleteEmail(context.auth, user);
}

async function link(trip: Trip, { result, uid }: Contents): Promise<void> {
  const { context, id, signal } = trip;
  const user = sameUser(trip);
  const credential = credentialIn(result);
  if (uid && uid !== user.uid) throw taken(trip, 'credential-already-in-use', 'auth/credential-already-in-use', result);
  if (trip.user && hasProvider(trip.user, credential.providerId)) throw new DesktopAuthError('provider-already-linked');
  signal.throwIfAborted();
  const draft = internals.draftOf(context.auth, user);
  async function apply(isRepeat: boolean) {
    // The answer to the last try may be all that was lost.
    if (isRepeat) await firebase.reload(draft);
    // With the user's own uid, Firebase has joined the two by their address as the page signed in.
    const isDone = uid || (isRepeat && hasProvider(draft, credential.providerId));
    await (isDone ? firebase.reauthenticateWithCredential : firebase.linkWithCredential)(draft, credential);
  }
  await throughOutage(apply, signal, LINK_TRIES).catch((cause: unknown) => {
    const code = codeOf(cause) ?? '';
    // It can hold the provider's tokens.
    delete Object(cause).customData;
    throw IN_USE.test(code) ? taken(trip, 'credential-already-in-use', code, result) : cause;
  });
  async function claim() {
    // A linked guest's token may still say "anonymous", which the function refuses.
    if (internals.claimsOf(draft).firebase?.sign_in_provider === 'anonymous')
      await firebase.reauthenticateWithCredential(draft, credential);
    return requestClaim(context, draft, { pass: context.own?.pass, id });
  }
  try {
    const { session } = await throughOutage(claim, signal, LINK_TRIES);
    signal.throwIfAborted();
    await becomeLinked(sameUser(trip), session ?? draft);
  } catch (error) {
    // Policy or a hook has refused the linked account, the backend is out of reach, or the attempt is over.
    await undoLink(trip, user, draft, credential.providerId).catch(traceFailure('undoing the link'));
    throw error;
  }
}

const OPERATIONS = { signIn, reauthenticate, link };

export async function redeem(trip: Trip, contents: Contents): Promise<UserCredential> {
  const { context, op = 'signIn' } = trip;
  const user = await changeSession(context, () => OPERATIONS[op](trip, contents));
  const { providerId = internals.claimsOf(user).desktopAuth?.provider, isNewUser, ...result } = contents.result ?? {};
  const response = internals.withTokenResponse({ ...result, providerId, isNewUser: op === 'signIn' && isNewUser });
  return { ...response, user, providerId: providerId ?? null, operationType: op };
}
