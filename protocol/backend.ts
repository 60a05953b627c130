// The app's requests to the sign-in page's site. A window leaves them to the main process, as the function takes none
// from a window's origin.
import { appCheckHeader, readAnswer } from './answer.ts';
import type { PageConfig } from './config.ts';
import { invalidArgument } from './errors.ts';
import { parseLocalSuite } from './local.ts';
import {
  CONFIG_PATH,
  DEVICE_PATH,
  type Grant,
  LOCAL_PATH,
  type LocalSuite,
  REMOVE_DEVICE_PATH,
  SIGN_OUT_PATH,
} from './paths.ts';

const REQUEST_MS = 30_000;

/** For a session without the claim: the pass of its device, or the id of the link or registration that gives it one. */
export interface Proof {
  pass?: string;
  id?: string;
  register?: boolean;
}

/** `appCheck` is the app's App Check token. The function does not ask for it, but a gateway before it may. */
export interface Backend {
  /** Saved with a device, so that a Node program finds the backend at its next start. A window does not know it. */
  signInUrl?: string;
  localSuite(): Promise<LocalSuite>;
  pageConfig(): Promise<PageConfig>;
  /** With the claim, gives its pass. Without, gives a custom token. */
  claimDevice(idToken: string, proof: Proof, appCheck?: string): Promise<Grant>;
  signOutEverywhere(idToken: string, appCheck?: string): Promise<void>;
  /** Removes the device of this pass. It needs no session, so it works after a sign-out. */
  removeDevice(pass: string, appCheck?: string): Promise<void>;
}

export type Send = (url: string, init: RequestInit) => Promise<Response>;

export function createBackend(
  { signInUrl, deviceName }: { signInUrl: string; deviceName?: string },
  send: Send = fetch,
): Backend {
  const request = (path: string, init?: RequestInit) =>
    send(new URL(path, signInUrl).href, { ...init, redirect: 'error', signal: AbortSignal.timeout(REQUEST_MS) });

  const ask = <T>(path: string, init?: RequestInit) => readAnswer<T>(request(path, init), path);

  const post = <T>(path: string, idToken: string | undefined, body: object, appCheck?: string) =>
    ask<T>(path, {
      method: 'POST',
      headers: {
        ...(idToken && { Authorization: `Bearer ${idToken}` }),
        ...appCheckHeader(appCheck),
        'Content-Type': 'application/json',
      },
      body: JSON.stringify({ v: 1, ...body }),
    });

  return {
    signInUrl,
    async localSuite() {
      if (signInUrl.startsWith('http:')) return parseLocalSuite(request(LOCAL_PATH));
      throw invalidArgument(
        'Auth is on an emulator, so signInUrl must be too, as in http://127.0.0.1:5000/desktop-sign-in.',
      );
    },
    pageConfig: () => ask<PageConfig>(CONFIG_PATH, { cache: 'no-cache' }),
    claimDevice: (idToken, proof, appCheck) =>
      post<Grant>(DEVICE_PATH, idToken, { ...proof, device: deviceName }, appCheck),
    signOutEverywhere: (idToken, appCheck) => post(SIGN_OUT_PATH, idToken, {}, appCheck),
    removeDevice: (pass, appCheck) => post(REMOVE_DEVICE_PATH, undefined, { pass }, appCheck),
  };
}
