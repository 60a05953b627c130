// What the app asks of the backend and the database about a device.
import type { User } from 'firebase/auth';
import type { Proof } from '../../../protocol/backend.ts';
import { codeOf } from '../../../protocol/errors.ts';
import { devicesOf } from '../../../protocol/owner.ts';
import { trace, traceFailure } from '../../../protocol/trace.ts';
import type { AuthContext } from '../context.ts';
import type { Method } from '../database/channel.ts';
import { appCheckTokenOf } from '../firebase/app-check.ts';
import { claimsOf, exchangeCustomToken } from '../firebase/session.ts';
import type { SavedDevice } from './plan.ts';

const EXCHANGE_MS = 30_000;

/** `path` is below the user's list of devices. The database SDK loads only now. */
export async function askDatabase(context: AuthContext, user: User, method: Method, path = '', ms?: number) {
  const { request } = await import('../database/channel.ts');
  return request(context, user, `${await devicesOf(user.uid)}${path && `/${path}`}`, method, ms);
}

/** The rules refuse a custom token that lacks our claim. */
export function mayUseDatabase(user: User): boolean {
  const { desktopAuth, firebase } = claimsOf(user);
  return Boolean(desktopAuth) || firebase?.sign_in_provider !== 'custom';
}

/** Gives the device's pass and, if `user` lacks the claim, a session that has it. `user` is not changed. */
export async function requestClaim({ auth, backend }: AuthContext, user: User, proof: Proof) {
  trace('asking for the device’s claim');
  const [idToken, appCheck] = await Promise.all([user.getIdToken(), appCheckTokenOf(auth.app)]);
  const { customToken, pass } = (await backend?.claimDevice(idToken, proof, appCheck)) ?? {};
  const session = customToken ? await exchangeCustomToken(auth, customToken, AbortSignal.timeout(EXCHANGE_MS)) : null;
  return { session, pass };
}

export async function markSeen(context: AuthContext): Promise<void> {
  const user = context.auth.currentUser;
  const claim = user && claimsOf(user).desktopAuth;
  if (claim)
    await askDatabase(context, user, 'PUT', `${claim.deviceId}/lastSeenAt`).catch(traceFailure('stamping the device'));
}

/**
 * Removes a record with a session of its user, which is quick and needs no function, or else with its pass. Gives
 * false where only a later session of that user can.
 */
export async function removeRecord(context: AuthContext, { deviceId, pass }: SavedDevice, user?: User) {
  try {
    if (user) return await askDatabase(context, user, 'DELETE', deviceId).then(() => true);
  } catch (error) {
    if (!pass) throw error;
  }
  if (!pass || !context.backend) return false;
  return context.backend.removeDevice(pass, await appCheckTokenOf(context.auth.app)).then(
    () => true,
    (error: unknown) => (/(backend-outdated|invalid-token)$/.test(codeOf(error) ?? '') ? false : Promise.reject(error)),
  );
}

/** For a deleted user, whose last ID token still works. The rules ask that the caller's own record goes last. */
export async function removeOtherRecords(context: AuthContext, user: User): Promise<void> {
  for (const id of Object.keys((await askDatabase(context, user, 'GET')) ?? {}))
    if (id !== 'uid' && id !== claimsOf(user).desktopAuth?.deviceId) await askDatabase(context, user, 'DELETE', id);
}
