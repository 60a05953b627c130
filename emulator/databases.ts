// Starts Firebase's Database emulator where it can be had, and the embedded database where not.
import { basename } from 'node:path';
import { type Address, hostOf } from '../project/emulators.ts';
import { UserError, readText } from '../project/text-file.ts';
import { parseRules } from '../rules/engine/rules.ts';
import type { Change } from '../rules/engine/snapshot.ts';
import type { Tree } from '../rules/engine/tree.ts';
import { startChild } from './child.ts';
import { startEmbeddedDatabase } from './database/server.ts';
import { type Choice, findJar } from './jars.ts';
import { fireRemoval, removedDevices } from './removals.ts';

export interface Database {
  /** Which of the two this is, and why. */
  description: string;
  loadRules(namespace: string, path: string): Promise<void>;
  stop(): Promise<void>;
}

interface Place {
  projectId: string;
  address: Address;
  cwd: string;
  /** The Functions emulator that the embedded database tells of each removed device. */
  functionsHost?: string;
}

/** Firebase's emulator, or the reason for the embedded database. */
export function chooseDatabase(project: string): Choice {
  const wanted = process.env.DESKTOP_AUTH_DATABASE;
  const found =
    wanted === 'embedded' ? { obstacle: 'DESKTOP_AUTH_DATABASE asks for it' } : findJar(project, 'database');
  if (wanted === 'official' && 'obstacle' in found)
    throw new UserError(`${found.obstacle}. Fix that, or unset DESKTOP_AUTH_DATABASE.`);
  return found;
}

/** A REST call as the owner, whom no rule binds. A refusal is reported as a fault of `subject`. */
export async function askDatabase(address: Address, path: string, subject: string, init?: RequestInit) {
  const headers = { Authorization: 'Bearer owner' };
  const response = await fetch(`http://${hostOf(address)}${path}`, { ...init, headers });
  if (!response.ok) throw new UserError(`${subject}: ${await response.text()}`);
  return response.text();
}

export const officialDatabase = (address: Address, stop: Database['stop'] = async () => undefined): Database => ({
  description: "Firebase's Database emulator",
  stop,
  async loadRules(namespace, path) {
    const request = { method: 'PUT', body: readText(path).text };
    await askDatabase(address, `/.settings/rules.json?ns=${namespace}`, basename(path), request);
  },
});

export async function startDatabase(
  choice: Choice,
  { projectId, address, cwd, functionsHost }: Place,
  log: (line: string) => void,
): Promise<Database> {
  const { host, port } = address;
  if ('jar' in choice) {
    const command = ['java', '-Duser.language=en', '-jar', choice.jar, '--host', host, '--port', String(port)];
    const child = startChild("Firebase's Database emulator", command, { cwd }, /Listening on/i, () => undefined);
    await child.ready;
    return officialDatabase(address, child.stop);
  }
  const print = (line: string) => log(`[database] ${line}`);
  function beforeWrite(tree: Tree, changes: Change[]): void {
    if (!functionsHost) return;
    for (const [path, record] of removedDevices(tree, changes))
      fireRemoval(functionsHost, projectId, path, record).catch((error: Error) => print(error.message));
  }
  const { setRules, stop } = await startEmbeddedDatabase(port, print, { host, projectId, beforeWrite });
  return {
    description: `the embedded database (${choice.obstacle})`,
    loadRules: async (namespace, path) => setRules(namespace, parseRules(readText(path).text, basename(path))),
    stop,
  };
}
