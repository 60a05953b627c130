// What a link needs beyond a first sign-in's. Loaded on demand, and run before the browser opens.
import type { Auth, User } from 'firebase/auth';
import { accountHash } from '../../../protocol/account.ts';
import { DesktopAuthError, codeOf } from '../../../protocol/errors.ts';
import { providersFor } from '../../../protocol/offer.ts';
import { traceFailure } from '../../../protocol/trace.ts';
import { deviceTrackerOf, requestClaim } from '../device/keeper.ts';
import type { AttemptRequest, Host } from '../host/types.ts';
import { deviceIdOf } from '../device/saved.ts';
import { claimsOf } from '../firebase/session.ts';

const hasProvider = ({ providerData }: User, id: string) =>
  providerData.some(({ providerId }) => providerId === (id === 'emailLink' ? 'password' : id));

/** Firebase would let a removed device link a provider, and so give it a way back in. */
async function requireLiveDevice(auth: Auth, user: User): Promise<void> {
  const deviceId = claimsOf(user).desktopAuth?.deviceId;
  if (!deviceId) return;
  await requestClaim(auth, user, {}).catch(async (error: unknown) => {
    if (codeOf(error) === 'desktop-auth/device-removed')
      await deviceTrackerOf(auth).onDeviceRemoved(deviceId).catch(traceFailure('signing out'));
    throw error;
  });
}

/** Rejects what the deployed backend cannot do, while the user is still unchanged. */
export async function completeRequest(
  host: Host,
  auth: Auth,
  user: User | null,
  request: AttemptRequest,
): Promise<AttemptRequest> {
  deviceTrackerOf(auth, host);
  const { id, op, scopes } = request;
  const replaces = user && op !== 'link' ? await deviceIdOf(auth, user) : undefined;
  if (!op && !scopes) return { ...request, replaces };

  const config = await host.pageConfig();
  if (!config.revision) throw new DesktopAuthError('backend-outdated');
  const offered = providersFor(request, config);
  if (!op || !user) return { ...request, replaces };

  const fitting = offered.filter((provider) => hasProvider(user, provider) === (op === 'reauthenticate'));
  const provider = fitting.length === 1 ? fitting[0] : request.provider;
  if (op === 'reauthenticate') {
    return {
      ...request,
      provider,
      replaces,
      hint: request.hint ?? user.email ?? undefined,
      account: await accountHash(id, user.uid),
    };
  }
  if (!fitting.length) throw new DesktopAuthError('provider-already-linked');
  await requireLiveDevice(auth, user);
  return { ...request, provider };
}
