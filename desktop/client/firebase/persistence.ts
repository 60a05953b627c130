// Firebase has no public way to supply storage. This is the one file that knows its internal interface
// (PersistenceInternal in @firebase/auth), and a contract test holds it to the installed SDK.
import type { Persistence } from 'firebase/auth';
import { type DesktopAuthError, tellDeveloper } from '../../../protocol/errors.ts';
import { traceFailure } from '../../../protocol/trace.ts';
import type { AuthStorage, Backend } from '../host/types.ts';

type Listener = (value: unknown) => void;

/** A saved user may lose the claim before the app calls anything of ours, so finding one starts the device tracker. */
function trackDeviceOfKey(key: string, backend?: Backend): void {
  const appName = /^firebase:authUser:[^:]*:(.*)/.exec(key)?.[1];
  if (!appName) return;
  import('../device/keeper.ts')
    .then(({ trackDeviceOfApp }) => trackDeviceOfApp(appName, backend))
    .catch(traceFailure('starting to keep the device'));
}

export function persistenceOver(storage: AuthStorage, backend?: Backend): Persistence {
  // The SDK makes one instance of the class and shares it between Firebase apps.
  return class {
    static readonly type = 'LOCAL';
    readonly type = 'LOCAL';
    private readonly listeners = new Set<{ key: string; listener: Listener }>();

    constructor() {
      storage.watch?.((changed) => {
        for (const { key, listener } of this.listeners) if (key === changed) void this._get(key).then(listener);
      });
    }

    /** Lets the SDK move a user here from a persistence later in the app's list, and delete them there. */
    _shouldAllowMigration = false;

    /** False makes the SDK keep its state in memory. An exception would stop it from starting. */
    _isAvailable = () =>
      storage.remembers().then(
        (remembers) => {
          this._shouldAllowMigration = remembers;
          return true;
        },
        (error: DesktopAuthError) => {
          tellDeveloper(error);
          return false;
        },
      );
    async _get(key: string): Promise<unknown> {
      const value = await storage.get(key);
      if (value) trackDeviceOfKey(key, backend);
      return JSON.parse(value ?? 'null');
    }
    _set = (key: string, value: unknown) => storage.set(key, JSON.stringify(value));
    /** Newer SDKs save a change to the current user with this, and follow what is stored if it is someone else. */
    async _setIf(key: string, value: unknown, isSameUser: (stored: unknown) => boolean) {
      await storage.set(key, JSON.stringify(value), true);
      const existingValue = await this._get(key);
      return { persisted: isSameUser(existingValue), existingValue };
    }
    _remove = (key: string) => storage.set(key, undefined);
    _addListener(key: string, listener: Listener): void {
      this.listeners.add({ key, listener });
    }
    _removeListener(key: string, listener: Listener): void {
      for (const entry of this.listeners)
        if (entry.key === key && entry.listener === listener) this.listeners.delete(entry);
    }
  };
}
