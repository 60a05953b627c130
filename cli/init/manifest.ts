// What `init` reads of a package.json, and the one thing that it adds to one.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readJson } from '../../project/json.ts';
import { editJson, pretty } from '../../project/splice.ts';
import { PACKAGE } from '../../project/sync.ts';
import type { Branded } from './branding.ts';
import { type Edit, openEdit } from './edit.ts';

export interface Manifest extends Branded {
  scripts?: object;
  dependencies?: object;
  devDependencies?: object;
}

export function readManifest(dir: string): Manifest {
  const path = join(dir, 'package.json');
  return (existsSync(path) && readJson<Manifest | null>(path)) || {};
}

export const packagesOf = ({ dependencies, devDependencies }: Manifest): string[] =>
  Object.keys({ ...dependencies, ...devDependencies });

/** Lets `npx` find the app's copy from the root of a pnpm workspace, which hoists nothing there. */
export function linkAtRoot(installed: string): Edit[] {
  if (!['pnpm-workspace.yaml', 'package.json'].every(existsSync) || packagesOf(readManifest('.')).includes(PACKAGE))
    return [];
  const file = openEdit('package.json', '{}\n');
  const json = editJson(file.text, file.path);
  if (!json.find(['devDependencies'])) json.addKey(['devDependencies'], '{}');
  json.addKey(['devDependencies', PACKAGE], pretty(`link:${installed}`));
  return [{ ...file, text: json.text() }];
}
