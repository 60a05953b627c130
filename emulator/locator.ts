// Finds the running emulators of a project, through the files that they leave in the temporary folder.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Address, Emulator } from '../project/emulators.ts';
import { traceFailure } from '../protocol/trace.ts';

export type Running = Partial<Record<Emulator | 'hub', Address & { reservedPorts?: number[] }>>;

const locator = (kind: string, projectId: string) => join(tmpdir(), `${kind}-${projectId}.json`);

/** Undefined if there is no such file, or the process that wrote it has ended. */
function readLocator<T>(path: string): T | undefined {
  try {
    const found = JSON.parse(readFileSync(path, 'utf8'));
    if (found.pid) process.kill(found.pid, 0);
    return found;
  } catch {
    return undefined;
  }
}

/** The Firebase CLI's hub knows nothing of a database that `dev` runs itself. */
export function announceDatabase(projectId: string, address: Address): void {
  const path = locator('desktop-auth-database', projectId);
  rmSync(path, { force: true });
  writeFileSync(path, JSON.stringify({ ...address, pid: process.pid }), { flag: 'wx' });
  process.once('exit', () => rmSync(path, { force: true }));
}

export async function findRunning(projectId: string): Promise<Running> {
  const database = readLocator<Address>(locator('desktop-auth-database', projectId));
  const [origin] = readLocator<{ origins?: string[] }>(locator('hub', projectId))?.origins ?? [];
  if (!origin) return { database };
  try {
    const response = await fetch(`${origin}/emulators`, { signal: AbortSignal.timeout(10_000) });
    return { database, ...(await response.json()) };
  } catch (error) {
    // The hub may have stopped, and left its file.
    traceFailure('asking the emulator hub')(error);
    return { database };
  }
}
