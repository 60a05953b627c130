// What the app asks of the backend and the database about a device.
import type { User } from 'firebase/auth';
import { decodeJwt } from 'jose/jwt/decode';
import type { Proof } from '../../../protocol/backend.ts';
import { codeOf } from '../../../protocol/errors.ts';
import { devicesOf } from '../../../protocol/owner.ts';
import type { DesktopAuthClaim } from '../../../protocol/paths.ts';
import { trace, traceFailure } from '../../../protocol/trace.ts';
import type { AuthContext } from '../context.ts';
import type { Method } from '../database/channel.ts';
import { appCheckTokenOf } from '../firebase/app-check.ts';
import { claimsOf, deviceIdOf, exchangeCustomToken } from '../firebase/session.ts';
import type { SavedDevice } from './plan.ts';
import { updateSaved, withDevices } from './saved.ts';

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

/** Trades a custom token for a session, and saves its device. If no Auth takes it up, the loop removes its record. */
export async function openSession(context: AuthContext, token: string, pass: string | undefined, signal: AbortSignal) {
  const { auth, backend } = context;
  const { uid, claims } = decodeJwt<{ uid: string; claims: { desktopAuth: DesktopAuthClaim } }>(token);
  const device = { uid, deviceId: claims.desktopAuth.deviceId, pass, signInUrl: backend?.signInUrl };
  const saving = updateSaved(auth, (saved) => withDevices(saved, device)).catch(traceFailure('saving the device'));
  const session = await exchangeCustomToken(auth, token, signal).finally(() => saving);
  context.sessions.set(device.deviceId, session);
  return session;
}

/** Gives the device's pass and, if `user` lacks the claim, a session that has it. `user` is not changed. */
export async function requestClaim(context: AuthContext, user: User, proof: Proof) {
  trace('asking for the device’s claim');
  const [idToken, appCheck] = await Promise.all([user.getIdToken(), appCheckTokenOf(context.auth.app)]);
  const { customToken, pass } = (await context.backend?.claimDevice(idToken, proof, appCheck)) ?? {};
  const session = customToken ? await openSession(context, customToken, pass, AbortSignal.timeout(EXCHANGE_MS)) : null;
  return { session, pass };
}

export async function markSeen(context: AuthContext): Promise<void> {
  const user = context.auth.currentUser;
  const id = user && deviceIdOf(user);
  if (id) await askDatabase(context, user, 'PUT', `${id}/lastSeenAt`).catch(traceFailure('stamping the device'));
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
    if (id !== 'uid' && id !== deviceIdOf(user)) await askDatabase(context, user, 'DELETE', id);
}
