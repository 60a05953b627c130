import type { Refusal } from './answer.ts';
import { isOutage } from './auth-errors.ts';
import { trace } from './trace.ts';
import { pause } from './wait.ts';

/** Long enough for a function that is back within 30 s. */
const PATIENCE_MS = 60_000;
const FIRST_WAIT_MS = 500;
const LONGEST_WAIT_MS = 8000;

/** Repeats a request while the function does not answer. The waits are random, so that callers do not return as one. */
export async function withRetries<T>(request: () => Promise<T>, onRetry?: () => void): Promise<T> {
  const deadline = Date.now() + PATIENCE_MS;
  for (let tries = 0; ; tries++) {
    try {
      return await request();
    } catch (error) {
      const { code, retryAfter = 0 } = error as Refusal;
      // Our own repeats may have used up the account's approvals. At the first try, the user has.
      const mayPass = code === 'desktop-auth/unavailable' || (code === 'desktop-auth/too-many-approvals' && tries > 0);
      const backoff = Math.min(LONGEST_WAIT_MS, FIRST_WAIT_MS * 2 ** tries) * (0.5 + Math.random() / 2);
      const wait = retryAfter * 1000 + backoff;
      if (!mayPass || Date.now() + wait > deadline) throw error;
      trace(`${code}, so trying again in ${Math.round(wait)} ms`);
      onRetry?.();
      await pause(wait);
    }
  }
}

/** Repeats a request each second while it meets an outage, `most` times at most, and until `signal` aborts. */
export async function throughOutage<T>(
  request: (isRepeat: boolean) => Promise<T>,
  signal: AbortSignal,
  most = Infinity,
) {
  for (let tries = 1; ; tries++) {
    try {
      return await request(tries > 1);
    } catch (error) {
      if (!isOutage(error) || tries >= most) throw error;
      await pause(1000);
      signal.throwIfAborted();
    }
  }
}
