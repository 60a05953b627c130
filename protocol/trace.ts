// A line for each step, and for each failure that is survived. It is written from fixed words and error codes alone,
// so that it can go into a bug report: a message or a stack could hold a token.
import { codeOf } from './errors.ts';

let isOn = Boolean(globalThis.process?.env?.DESKTOP_AUTH_TRACE);

/** A window learns of the variable from its preload, and the page from its link. */
export const isTracing = (): boolean =>
  isOn || Boolean((globalThis as { firebaseDesktopAuth?: { trace?: boolean } }).firebaseDesktopAuth?.trace);

export function startTracing(): void {
  isOn = true;
}

export function trace(step: string): void {
  // In Node this is standard error, which leaves a command's output alone.
  if (isTracing()) console.warn(`[desktop-auth] ${new Date().toISOString()} ${step}`);
}

/** For `catch`, where the work goes on without what failed. */
export const traceFailure =
  (what: string) =>
  (error: unknown): undefined => {
    const { name, cause } = Object(error) as Error;
    trace(`${what} failed: ${[codeOf(error) ?? name, codeOf(cause)].filter(Boolean).join(', ')}`);
  };
