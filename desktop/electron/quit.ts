// A sign-in that is only in memory ends with the app, so its device must leave the list too.
import type { App, Event } from 'electron';
import type { Backend } from '../../protocol/backend.ts';
import { traceFailure } from '../../protocol/trace.ts';
import { ignore, within } from '../../protocol/wait.ts';
import type { OwnedStorage } from '../system/auth-storage.ts';
import { keysOfApp, parseSavedUser } from '../system/saved-user.ts';

const QUIT_MS = 2000;

interface DeviceEntry {
  uid?: string;
  deviceId?: string;
  pass?: string;
  left?: DeviceEntry[];
}

const storages = new Set<OwnedStorage>();

export function settleAtQuit(storage: OwnedStorage): OwnedStorage {
  storages.add(storage);
  return storage;
}

/** The passes of the devices that the next start will not know of. */
function passesToRemove(storage: OwnedStorage): string[] {
  return storage.unsaved().flatMap(([key, value]) => {
    const [userKey, deviceKey] = keysOfApp(key);
    if (key !== deviceKey) return [];
    const entry: DeviceEntry = Object(JSON.parse(value));
    const user = parseSavedUser(storage.lastSaved(userKey));
    return [entry, ...(entry.left ?? [])]
      .filter(({ uid, deviceId }) => uid !== user.uid || deviceId !== (user.deviceId ?? deviceId))
      .flatMap(({ pass }) => pass ?? []);
  });
}

/** Puts off a quit for at most 2 s, to save what is unsaved or else to remove its devices. */
export function watchQuit(app: App, backend: Backend): void {
  async function settle(storage: OwnedStorage): Promise<void> {
    await storage.saveUnsaved();
    await Promise.all(
      passesToRemove(storage).map((pass) => backend.removeDevice(pass).catch(traceFailure('removing the device'))),
    );
  }

  function onWillQuit(event: Event): void {
    const unsettled = [...storages].filter((storage) => storage.unsaved().length);
    if (event.defaultPrevented || !unsettled.length) return;
    event.preventDefault();
    // Not `app.quit`, which would run the app's own listeners a second time.
    void within(QUIT_MS, Promise.allSettled(unsettled.map(settle)), ignore).then(() => app.exit());
  }

  // Listens last, so as to see whether the app has prevented the quit.
  app.on('before-quit', () => app.off('will-quit', onWillQuit).on('will-quit', onWillQuit));
}
