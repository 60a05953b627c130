// Finds the Auth of a Firebase app, and where it keeps its user. This file loads none of the SDK.
import type { FirebaseApp } from 'firebase/app';
import type { Auth } from 'firebase/auth';
import { type DesktopAuthError, misconfigured } from '../../../protocol/errors.ts';
import type { InternalAuth, Store } from './auth.ts';

interface AuthProvider {
  isInitialized(): boolean;
  getImmediate(): Auth;
  getOptions(): { persistence?: new () => Store };
}

interface AppCheckProvider {
  getImmediate(options: { optional: true }): { getToken(forceRefresh?: boolean): Promise<{ token: string }> } | null;
}

interface Container {
  getProvider(name: 'auth'): AuthProvider;
  getProvider(name: 'app-check-internal'): AppCheckProvider;
}

export const twoCopies = (): DesktopAuthError =>
  misconfigured(
    'The app has two copies of firebase, so a sign-out would leave its device. Keep one: see npm ls firebase.',
  );

export const containerOf = (app: FirebaseApp): Container => (app as unknown as { container: Container }).container;

export const providerOf = (app: FirebaseApp): AuthProvider => containerOf(app).getProvider('auth');

export const hasAuth = (app: FirebaseApp): boolean => providerOf(app).isInitialized();

/** Auth must be ready. */
export const storeOf = (auth: Auth): Store => (auth as InternalAuth).persistenceManager.persistence;

export const hasPopups = (auth: Auth): boolean => Boolean((auth as InternalAuth)._popupRedirectResolver);
