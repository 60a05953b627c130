/** Where Firebase Auth's state is kept. */
export interface AuthStorage {
  get(key: string): Promise<string | undefined>;
  /** Undefined removes the key. A user is dropped if `base`, which the writer last read or wrote, shows it is stale. */
  set(key: string, value?: string, base?: string, isUpdate?: boolean): Promise<'changed' | 'unchanged' | 'dropped'>;
  /** Whether what is set now will outlast the process. */
  remembers(): Promise<boolean>;
  /** Rejects where a window cannot reach its store. It touches no keychain. */
  ping?(): Promise<void>;
  /** Runs `work` under the store's device lock, which one window or process holds at a time. It is not re-entrant. */
  withLock<T>(work: () => Promise<T>): Promise<T>;
  /** Reports keys that another window or process has changed. */
  watch(onChange: (key: string) => void): void;
}
