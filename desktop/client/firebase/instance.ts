// Finds the Auth of a Firebase app, and where it keeps its user. This file loads none of the SDK.
import type { FirebaseApp } from 'firebase/app';
import type { Auth } from 'firebase/auth';
import { type DesktopAuthError, misconfigured } from '../../../protocol/errors.ts';
import type { InternalAuth, Store } from './auth.ts';

interface Provider<T> {
  isInitialized(): boolean;
  getImmediate(options?: { optional: true }): T;
  getOptions(): { persistence?: new () => Store };
}

export const twoCopies = (): DesktopAuthError =>
  misconfigured(
    'The app has two copies of firebase, so a sign-out would leave its device. Keep one: see npm ls firebase.',
  );

export const providerOf = <T = Auth>(app: FirebaseApp, name = 'auth'): Provider<T> =>
  (app as unknown as { container: { getProvider(name: string): Provider<T> } }).container.getProvider(name);

export const hasAuth = (app: FirebaseApp): boolean => providerOf(app).isInitialized();

/** Auth must be ready. */
export const storeOf = (auth: Auth): Store => (auth as InternalAuth).persistenceManager.persistence;

export const hasPopups = (auth: Auth): boolean => Boolean((auth as InternalAuth)._popupRedirectResolver);
