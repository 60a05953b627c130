import { lstat, mkdir, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf } from '../../protocol/errors.ts';
import { traceFailure } from '../../protocol/trace.ts';
import { pause } from '../../protocol/wait.ts';

/** A lock this old was left by a process that was killed. */
const STALE_MS = 5000;

async function take(path: string): Promise<true> {
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  for (;;) {
    try {
      await writeFile(path, '', { flag: 'wx', mode: 0o600 });
      return true;
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error;
    }
    const age = await lstat(path).then(
      ({ mtimeMs }) => Math.abs(Date.now() - mtimeMs),
      () => 0,
    );
    if (age > STALE_MS) await rm(path, { force: true });
    await pause(10);
  }
}

/** Runs `work` while no other process holds the file at `path`. Where that file cannot be made, it runs regardless. */
export async function withLock<T>(path: string, work: () => Promise<T>): Promise<T> {
  const taken = await take(path).catch(traceFailure('taking the lock'));
  try {
    return await work();
  } finally {
    if (taken) await rm(path, { force: true }).catch(traceFailure('giving back the lock'));
  }
}
