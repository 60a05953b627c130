// --import and --export-on-exit, in the Firebase CLI's format.
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { basename, join, resolve, sep } from 'node:path';
import { writeFile } from '../project/assets.ts';
import { type Address, hostOf } from '../project/emulators.ts';
import { readJson } from '../project/json.ts';
import { UserError, readText } from '../project/text-file.ts';
import { requireWritable } from '../project/writable.ts';
import { traceFailure } from '../protocol/trace.ts';
import { askDatabase } from './databases.ts';
import type { Running } from './locator.ts';

const METADATA = 'firebase-export-metadata.json';
type Metadata = Record<string, { version: string; path: string } | undefined>;

const readMetadata = (dir: string) =>
  existsSync(join(dir, METADATA)) ? readJson<Metadata>(join(dir, METADATA)) : undefined;

/** Checks both folders before anything starts, and gives the one to import, unless this is its first run. */
export function checkFolders(project: string, importDir?: string, exportDir?: string): string | undefined {
  for (const dir of [importDir, exportDir]) {
    if (!dir || !existsSync(dir)) continue;
    if (!statSync(dir).isDirectory()) throw new UserError(`${dir} is a file. Name a folder for the emulators' data.`);
    readMetadata(dir);
  }
  if (exportDir && join(project, sep).startsWith(join(exportDir, sep)))
    throw new UserError('--export-on-exit cannot be the project’s folder or one above it. Name a folder of its own.');
  if (exportDir) requireWritable(exportDir);
  if (!importDir || existsSync(importDir)) return importDir;
  if (importDir === exportDir) return undefined;
  throw new UserError(`There is no folder ${importDir} to import. Check the path, or add --export-on-exit to make it.`);
}

export async function importDatabase(address: Address, dir: string): Promise<void> {
  const metadata = readMetadata(dir);
  if (metadata && !metadata.database) return;
  // A folder of plain JSON files is an export from production.
  const folder = resolve(dir, metadata?.database?.path ?? '.');
  // Git drops the folder of an empty database.
  if (!existsSync(folder)) return;
  for (const name of readdirSync(folder).filter((file) => file.endsWith('.json'))) {
    const body = readText(join(folder, name)).text;
    if (body.trim() === 'null') continue;
    // The Firebase console adds "-export" to the database's name.
    const namespace = metadata ? basename(name, '.json') : name.replace(/(-export)?\.json$/, '');
    // Merged, since two names may be one database.
    const path = `/.json?ns=${encodeURIComponent(namespace)}`;
    await askDatabase(address, path, `Cannot import ${join(folder, name)}`, { method: 'PATCH', body });
  }
}

async function exportDatabase(address: Address, projectId: string, dir: string): Promise<void> {
  const read = (path: string) => askDatabase(address, path, 'Cannot export the database');
  mkdirSync(join(dir, 'database_export'), { recursive: true });
  for (const { name } of JSON.parse(await read(`/.inspect/databases.json?ns=${projectId}`))) {
    const file = encodeURIComponent(name);
    const data = await read(`/.json?ns=${file}&format=export`);
    if (data !== 'null') writeFile(join(dir, 'database_export', `${file}.json`), data);
  }
  const database = { version: 'unknown', path: 'database_export' };
  writeFile(join(dir, METADATA), JSON.stringify({ version: 'unknown', ...readMetadata(dir), database }));
}

/** Gives what went wrong, if anything. */
async function exportFromHub(hub: Address, path: string): Promise<string | undefined> {
  const response = await fetch(`http://${hostOf(hub)}/_admin/export`, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify({ path, initiatedBy: 'exit' }),
  }).catch(traceFailure('asking for the export'));
  if (!response)
    return 'They had crashed (see their .log files), or had a signal that was meant for this command alone.';
  return response.ok ? undefined : response.text();
}

/**
 * Replaces in `dir` the data of the emulators that ran, once all of it is written. The Firebase CLI would replace the
 * whole folder, and so lose the data of an emulator that could not start.
 */
export async function exportData(dir: string, projectId: string, hub: Running['hub'], database?: Address) {
  mkdirSync(dir, { recursive: true });
  const staging = mkdtempSync(join(dir, '.export-'));
  try {
    const problem = hub && (await exportFromHub(hub, staging));
    if (database) await exportDatabase(database, projectId, staging);
    const metadata = { ...readMetadata(dir), ...readMetadata(staging) };
    writeFile(join(staging, METADATA), JSON.stringify(metadata, null, 2));
    for (const name of readdirSync(staging)) {
      if (name !== METADATA) rmSync(join(dir, name), { recursive: true, force: true });
      renameSync(join(staging, name), join(dir, name));
    }
    const saved = database ? ' The database’s was.' : '';
    if (problem) throw new UserError(`The data of Firebase's emulators was not exported.${saved} ${problem}`);
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}
