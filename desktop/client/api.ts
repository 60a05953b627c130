// The public calls about devices. Each loads the database SDK only when it is used.
import type { Auth } from 'firebase/auth';
import type { Device } from '../../protocol/device.ts';
import type { DesktopAuthError } from '../../protocol/errors.ts';
import { databaseUrlOf } from './database/url.ts';

const load = () => import('./device/list.ts');

function subscription(auth: Auth, start: (devices: Awaited<ReturnType<typeof load>>, signal: AbortSignal) => void) {
  databaseUrlOf(auth);
  const stopped = new AbortController();
  void load().then((devices) => {
    if (!stopped.signal.aborted) start(devices, stopped.signal);
  });
  return (): void => stopped.abort();
}

/**
 * Signs the app out when its device is removed, and keeps its last-seen time. It holds a database connection while
 * a user is signed in. Gives a function that stops it.
 */
export const watchDevice = (auth: Auth, onRemoved?: () => void): (() => void) =>
  subscription(auth, (devices, signal) => devices.watchDevice(auth, signal, onRemoved));

/** Reports the signed-in user's devices, the most recently seen first. Gives a function that stops it. */
export const onDevicesChanged = (
  auth: Auth,
  next: (devices: (Device & { current: boolean })[]) => void,
  onError?: (error: DesktopAuthError) => void,
): (() => void) => subscription(auth, (devices, signal) => devices.onDevices(auth, signal, next, onError));

/** Signs one of the user's devices out. With no id it is this one, which is signed out even when offline. */
export const signOutDevice = async (auth: Auth, deviceId?: string): Promise<void> =>
  (await load()).signOutDevice(auth, deviceId);
