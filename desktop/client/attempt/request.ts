// What a link needs beyond a first sign-in's. Loaded on demand, and run before the browser opens.
import type { User } from 'firebase/auth';
import { accountHash } from '../../../protocol/account.ts';
import { DesktopAuthError, codeOf } from '../../../protocol/errors.ts';
import { providerToLink, providerToReauthenticate, providersFor } from '../../../protocol/offer.ts';
import { traceFailure } from '../../../protocol/trace.ts';
import type { AuthContext } from '../context.ts';
import { keepDevice } from '../device/keeper.ts';
import { onRecordGone, ownDevice } from '../device/loop.ts';
import { requestClaim } from '../device/records.ts';
import { claimsOf, deviceIdOf, draftOf } from '../firebase/session.ts';
import type { AttemptRequest, Host } from '../host/types.ts';

/** Firebase would let a removed device link a provider, and so give it a way back in. */
async function requireLiveDevice(context: AuthContext, user: User): Promise<void> {
  const deviceId = deviceIdOf(user);
  if (!deviceId) return;
  await requestClaim(context, user, {}).catch(async (error: unknown) => {
    if (codeOf(error) === 'desktop-auth/device-removed') await onRecordGone(keepDevice(context.auth), deviceId);
    throw error;
  });
}

/** The account as it is now, or as the app last saw it where Auth does not say. */
function currentAccount({ auth }: AuthContext, user: User): Promise<User> {
  const draft = draftOf(auth, user);
  return draft.reload().then(
    () => draft,
    (error) => traceFailure('reading the account')(error) ?? user,
  );
}

/** Rejects what the deployed backend cannot do, or what would harm the account, while the user is still unchanged. */
export async function completeRequest(context: AuthContext, host: Host, request: AttemptRequest, known: User | null) {
  const { id, op, scopes, credential } = request;
  const replaces = op === 'link' ? undefined : (await ownDevice(keepDevice(context.auth)))?.deviceId;
  if (!op && !scopes && !credential) return { request: { ...request, replaces }, user: known };

  const [config, user] = await Promise.all([host.pageConfig(), op && known ? currentAccount(context, known) : known]);
  if ((config.revision ?? 1) < (credential ? 3 : 2)) throw new DesktopAuthError('backend-outdated');
  const offered = providersFor(request, config);
  if (!op || !user) return { request: { ...request, replaces }, user };
  if (op === 'link') {
    const provider = providerToLink(offered, user);
    await requireLiveDevice(context, user);
    return { request: { ...request, provider }, user };
  }
  const provider = providerToReauthenticate(offered, user, claimsOf(user).desktopAuth?.provider);
  const hint = request.hint ?? user.email ?? undefined;
  return { request: { ...request, provider, replaces, hint, account: await accountHash(id, user.uid) }, user };
}
