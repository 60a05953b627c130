// Fires `desktopAuthRemovals` for the embedded database, as Firebase's Database emulator does for its own data.
import { randomUUID } from 'node:crypto';
import { DEVICES } from '../protocol/paths.ts';
import type { Change } from '../rules/engine/snapshot.ts';
import { type Path, type Tree, at, splitPath, startsWith, toJson } from '../rules/engine/tree.ts';

const ROOT = splitPath(DEVICES);

/** The paths of the device records at or below `path`. */
function recordsAt(tree: Tree, path: Path): Path[] {
  const node = at(tree, path);
  if (!(node instanceof Map) || !startsWith(path, ROOT.slice(0, path.length))) return [];
  return path.length === ROOT.length + 2 ? [path] : [...node.keys()].flatMap((key) => recordsAt(tree, [...path, key]));
}

/** The device records that `changes` are about to remove. */
export const removedDevices = (tree: Tree, changes: Change[]): [Path, unknown][] =>
  changes.flatMap(([path, value]) =>
    recordsAt(tree, path)
      .filter((record) => at(value, record.slice(path.length)) === null)
      .map((record): [Path, unknown] => [record, toJson(at(tree, record))]),
  );

/** `functionsHost` is the Functions emulator's. */
export async function fireRemoval(functionsHost: string, projectId: string, path: Path, record: unknown) {
  const event = {
    specversion: '1.0',
    type: 'google.firebase.database.ref.v1.deleted',
    id: randomUUID(),
    time: new Date().toISOString(),
    instance: `${projectId}-default-rtdb`,
    location: 'us-central1',
    ref: path.join('/'),
    data: { data: record, delta: null },
  };
  const trigger = `http://${functionsHost}/functions/projects/${projectId}/triggers/us-central1-desktopAuthRemovals`;
  // The emulator renumbers its triggers each time that they are turned on again, and answers 204 for an old number.
  for (let generation = 0; ; generation++) {
    const response = await fetch(`${trigger}-${generation}`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: JSON.stringify(event),
    });
    await response.body?.cancel();
    if (response.status === 404) throw new Error('No function desktopAuthRemovals is running. Run init again.');
    if (response.status !== 204) return;
  }
}
