// Firebase has no public way to supply storage. This is the one file that knows its internal interface
// (PersistenceInternal in @firebase/auth), and a contract test holds it to the installed SDK.
import type { Persistence } from 'firebase/auth';
import type { Backend } from '../../../protocol/backend.ts';
import { type DesktopAuthError, tellDeveloper } from '../../../protocol/errors.ts';
import { traceFailure } from '../../../protocol/trace.ts';
import type { AuthStorage } from '../host/storage.ts';

export function persistenceOver(storage: AuthStorage, backend?: Backend): Persistence {
  // The SDK makes one instance of the class and shares it between Firebase apps.
  return class {
    static readonly type = 'LOCAL';
    readonly type = 'LOCAL';
    private readonly listeners = new Map<() => void, string>();
    /** What Auth last read or wrote, by which the store tells a stale write. */
    private readonly bases = new Map<string, string | undefined>();
    readonly withLock = storage.withLock;
    hasTakenOver = false;

    constructor() {
      storage.watch((key) => this.follow(key));
    }

    /** Has Auth take over what is stored. */
    private follow(changed: string): void {
      for (const [listener, key] of this.listeners) if (key === changed) listener();
    }

    private async write(key: string, value?: string, isUpdate?: boolean): Promise<void> {
      if ((await storage.set(key, value, this.bases.get(key), isUpdate)) === 'dropped') this.follow(key);
      else this.bases.set(key, value);
    }

    /** Lets the SDK move a user here from a persistence later in the app's list, and delete them there. */
    _shouldAllowMigration = false;

    /** False makes the SDK keep its state in memory. An exception would stop it from starting. */
    async _isAvailable() {
      try {
        await storage.ping?.();
        return true;
      } catch (error) {
        tellDeveloper(error as DesktopAuthError);
        return false;
      }
    }
    async _get(key: string): Promise<unknown> {
      const value = await storage.get(key);
      const isFirst = !this.bases.has(key);
      this.bases.set(key, value);
      const appName = /^firebase:authUser:[^:]*:(.*)/.exec(key)?.[1];
      if (!appName) return JSON.parse(value ?? 'null');
      const isHeldLater = () => import('./apps.ts').then((apps) => apps.isHeldLater(appName, this, key));
      // Asking can make the keychain prompt, so it waits until there is a user. Each SDK reads the answer after this.
      if (isFirst && (value ?? (await isHeldLater().catch(() => true)))) {
        this._shouldAllowMigration = await storage.remembers();
        this.hasTakenOver ||= !value && this._shouldAllowMigration;
      }
      // A claim may be lost or a removal owed before the app calls anything of ours.
      if (value ?? (await storage.get(key.replace('authUser', 'desktopAuthDevice'))))
        import('../device/keeper.ts')
          .then((keeper) => keeper.keepDeviceOfApp(appName, backend))
          .catch((error) => traceFailure('starting to keep the device')(error) ?? tellDeveloper(error));
      return JSON.parse(value ?? 'null');
    }
    /** Reads without Auth taking the value over. */
    async peek(key: string) {
      return JSON.parse((await storage.get(key)) ?? 'null');
    }
    _set = (key: string, value: unknown) => this.write(key, JSON.stringify(value));
    /** Newer SDKs save a change to the current user with this, and follow what is stored if it is someone else. */
    async _setIf(key: string, value: unknown, isSameUser: (stored: unknown) => boolean) {
      await this.write(key, JSON.stringify(value), true);
      const existingValue = await this.peek(key);
      return { persisted: isSameUser(existingValue), existingValue };
    }
    _remove = (key: string) => this.write(key);
    _addListener = (key: string, listener: () => void) => this.listeners.set(listener, key);
    _removeListener = (_: string, listener: () => void) => this.listeners.delete(listener);
  };
}
