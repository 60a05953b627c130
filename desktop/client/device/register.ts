// Gives a device to a session that began in the app, such as by password.
import { v4 as uuid } from 'uuid';
import { fromAuthError } from '../../../protocol/auth-errors.ts';
import { DesktopAuthError } from '../../../protocol/errors.ts';
import type { AuthContext } from '../context.ts';
import { claimsOf, replaceTokens } from '../firebase/session.ts';
import { keeperOf } from './keeper.ts';
import { review, settleBriefly, withLock } from './loop.ts';
import { markSeen, requestClaim } from './records.ts';
import { saveNewDevice } from './saved.ts';

/** `signInUrl` is for a Node program, whose next start must find the backend. */
export async function registerDevice(context: AuthContext, signInUrl?: string): Promise<void> {
  const keeper = keeperOf(context);
  await withLock(keeper, async () => {
    const { user, saved } = await review(keeper);
    if (!user) throw new DesktopAuthError('not-signed-in');
    if (saved.own) return;
    const { session, pass } = await requestClaim(context, user, { id: uuid(), register: true });
    if (!session) throw new DesktopAuthError('backend-outdated');
    await saveNewDevice(context.auth, { uid: user.uid, pass, signInUrl }, claimsOf(session).desktopAuth);
    await replaceTokens(user, session);
    await review(keeper);
  })
    .catch((cause) => Promise.reject(fromAuthError(cause, 'sign-in-failed')))
    .finally(() => settleBriefly(keeper));
  await markSeen(context);
}
