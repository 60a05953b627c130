// Builds each public call over a host, for a window, the main process and Node alike. Most starts of an app have a
// saved sign-in, so a call loads its code when it is first used.
import type { Backend } from '../../protocol/backend.ts';
import type { Operation } from '../../protocol/link.ts';
import { contextOf } from './context.ts';
import type { Host } from './host/types.ts';
import type { AnyAuth, Api } from './types.ts';

export const browserCall =
  (getHost: () => Host, op?: Operation): Api['signInWithBrowser'] =>
  async (auth, options = {}) => {
    const host = getHost();
    const context = contextOf(auth, host);
    return (await import('./attempt/start.ts')).runAttempt(context, host, options, { op });
  };

/** A call of `device/calls.ts` that settles. */
export const deviceCall =
  (name: 'registerDevice' | 'signOutDevice' | 'signOutEverywhere', getBackend?: () => Backend): Api['signOutDevice'] =>
  async (given, deviceId) => {
    const { auth } = contextOf(given, getBackend?.());
    return (await import('./device/calls.ts'))[name](auth, deviceId);
  };

/** A call of `device/calls.ts` that goes on until it is stopped. */
export const deviceWatch =
  (name: 'watchDevice' | 'onDevicesChanged', getBackend?: () => Backend) =>
  (given: AnyAuth, ...callbacks: unknown[]) => {
    const { auth } = contextOf(given, getBackend?.());
    const stopped = new AbortController();
    void import('./device/calls.ts').then((calls) => {
      if (!stopped.signal.aborted) Reflect.apply(calls[name], undefined, [auth, stopped.signal, ...callbacks]);
    });
    return () => stopped.abort();
  };
