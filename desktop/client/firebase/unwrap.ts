import type { Auth } from 'firebase/auth';
import { DesktopAuthError, invalidArgument } from '../../../protocol/errors.ts';
import type { AnyAuth } from '../types.ts';

/** Gives the real Auth, which that of `firebase/compat` wraps. Throws for anything else, and for too old an SDK. */
export function unwrapAuth(given: AnyAuth): Auth {
  const auth = (given as { _delegate?: Auth } | undefined)?._delegate ?? (given as Auth);
  if (!auth?.app) throw invalidArgument('The first argument must be an Auth from firebase/auth.');
  const [version, major, minor] = /\b(\d+)\.(\d+)\.\d+/.exec(auth.config.sdkClientVersion) ?? [];
  if (Number(major) * 1000 + Number(minor) < 10_014)
    throw new DesktopAuthError('version-not-supported', {
      detail: `firebase is ${version}, and must be 10.14 or later.`,
    });
  return auth;
}
