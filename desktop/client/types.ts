import type { User } from 'firebase/auth';
import type { DesktopAuthError } from '../../protocol/errors.ts';
import type { Links } from './host/types.ts';

/** What the user can do while the app waits for the browser. */
export interface Waiting extends Links {
  openBrowser(): Promise<void>;
  /** Rejects with `invalid-code` or `wrong-code`, after which the user can try again. */
  submitCode(text: string): Promise<void>;
}

export type SignInState =
  | { status: 'idle' }
  | ({ status: 'waiting' } & Waiting)
  /** The user has approved, but the browser has not brought the code. */
  | ({ status: 'needs-code' } & Waiting)
  | { status: 'signing-in' }
  | { status: 'signed-in'; user: User }
  | { status: 'failed'; error: DesktopAuthError };

export interface SignInOptions {
  /** Aborting rejects the sign-in with `desktop-auth/cancelled`. */
  signal?: AbortSignal;
  /** One of the config's providers, such as `google.com`, to skip the page's choice. */
  provider?: string;
  /** An email address for the provider to suggest. */
  loginHint?: string;
  /** Scopes to get the provider's access token for. The config's `providerOptions` must list each. */
  scopes?: string[];
  onProgress?: (state: SignInState) => void;
}
