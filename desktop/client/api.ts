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

export const registerCall =
  (getBackend: () => Backend, signInUrl?: string): Api['registerDevice'] =>
  async (auth) => {
    const context = contextOf(auth, getBackend());
    return (await import('./device/register.ts')).registerDevice(context, signInUrl);
  };

/** A call of `device/list.ts` that settles. */
export const deviceCall =
  (name: 'signOutDevice' | 'signOutEverywhere', getBackend?: () => Backend): Api['signOutDevice'] =>
  async (auth, deviceId) => {
    const context = contextOf(auth, getBackend?.());
    return (await import('./device/list.ts'))[name](context, deviceId);
  };

/** A call of `device/list.ts` that goes on until it is stopped. */
export const deviceWatch =
  (name: 'watchDevice' | 'onDevicesChanged', getBackend?: () => Backend) =>
  (auth: AnyAuth, ...callbacks: unknown[]) => {
    const context = contextOf(auth, getBackend?.());
    const stopped = new AbortController();
    void import('./device/list.ts').then((list) => {
      if (!stopped.signal.aborted) Reflect.apply(list[name], undefined, [context, stopped.signal, ...callbacks]);
    });
    return () => stopped.abort();
  };
