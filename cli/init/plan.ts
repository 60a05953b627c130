// Works out all that `init` would write, and writes nothing.
import { existsSync } from 'node:fs';
import { join, relative } from 'node:path';
import { type Folder, functionFolder, isCurrent, pageFolder } from '../../project/assets.ts';
import { findOldFirebaseTools } from '../../project/firebase-tools.ts';
import { findFirestoreGaps } from '../../project/firestore.ts';
import { findProviderTests } from '../../project/provider-rules.ts';
import { findDefaultDatabase, findGenerator } from '../../project/rules-file.ts';
import { findServiceWorker } from '../../project/service-worker.ts';
import { CONFIG_FILE, type Site, findParts, readConfig, readFirebaseJson } from '../../project/settings.ts';
import { editJson, pretty } from '../../project/splice.ts';
import { PACKAGE, findPackageBelow, findSyncProblem, syncCommandFor } from '../../project/sync.ts';
import { encodingNotice } from '../../project/text-file.ts';
import { requireWritable } from '../../project/writable.ts';
import { parseConfig } from '../../protocol/config.ts';
import { proposeBranding } from './branding.ts';
import { functionFiles, functionSource } from './codebase.ts';
import { type Edit, openEdit } from './edit.ts';
import { addEmulators } from './emulators.ts';
import { addCodebase, addDatabase, addHosting, addPredeploy } from './firebase-json.ts';
import { linkAtRoot, packagesOf, readManifest } from './manifest.ts';
import { addRules } from './rules.ts';
import { type SiteOptions, chooseSite } from './site.ts';
import { formatted, ignoring, notPackaging } from './their-tools.ts';

export interface Plan {
  edits: Edit[];
  folders: Folder[];
  site: Site;
  /** The folder of our codebase, if the project has one. */
  source?: string;
  localUrl: string;
  warnings: string[];
}

const newConfig = (app: string, installed = `node_modules/${PACKAGE}`) => ({
  $schema: `./${installed}/dist/config.schema.json`,
  version: 1,
  ...proposeBranding(readManifest(app), app),
  providers: ['google.com'],
});

/** Keeps the backend's folders out of the app, where they are inside its folder. */
function builderEdits(app: string, dirs: string[]): Edit[] {
  const path = join(app, 'electron-builder.yml');
  const inside = dirs.map((dir) => relative(app, dir)).filter((dir) => !dir.startsWith('..'));
  return existsSync(path) ? [notPackaging(openEdit(path, ''), inside)] : [];
}

/** `app` is the folder of the Electron app, from that of the Firebase project. */
export async function planInit(options: SiteOptions, app: string): Promise<Plan> {
  const manifest = readManifest('.');
  const below = findPackageBelow(app);
  const initial = newConfig(app, below);
  const configFile = openEdit(CONFIG_FILE, `${pretty(initial)}\n`);
  const config = existsSync(CONFIG_FILE) ? readConfig('.') : parseConfig(initial);
  const firebaseFile = openEdit('firebase.json', '{}\n');
  const firebase = firebaseFile.before?.trim() ? readFirebaseJson('.') : {};
  const json = editJson(firebaseFile.text, firebaseFile.path);

  const choice = chooseSite(json, firebase, options);
  const { site } = choice;
  const page = pageFolder('.', site.public as string, config);
  const source = functionSource(firebase);
  addHosting(json, choice, page, config.region, source);
  addPredeploy(json, choice, syncCommandFor(below));
  if (source && !findParts(firebase).functions) addCodebase(json, syncCommandFor(below));
  const rulesFile = openEdit(addDatabase(json, firebase), '{\n  "rules": {}\n}\n');
  const localUrl = addEmulators(json, firebase, choice.index ?? 0, packagesOf(readManifest(app)));
  const rules = editJson(rulesFile.text, rulesFile.path);
  const generator = findGenerator(rulesFile.path, firebase, Object.values(manifest.scripts ?? {}));
  const findings = [
    ...findProviderTests('.', firebase),
    ...(config.firestore ? findFirestoreGaps('.', firebase) : []),
    findServiceWorker('.', site.public as string),
    findOldFirebaseTools('.'),
  ];
  const link = below ? linkAtRoot(below) : [];
  const warnings = [
    ...addRules(rules, rulesFile.path, generator),
    choice.warning,
    !below && findSyncProblem('.', site)?.join(' '),
    link.length > 0 && 'The root package.json now links to the app’s copy of this package. Run: pnpm install',
    ...findings.map((finding) => finding && `${finding.problem} ${finding.fix}`),
    Array.isArray(firebase.database) &&
      !findDefaultDatabase('.', firebase) &&
      `Sign-in uses the default database, whose rules were taken to be ${rulesFile.path}. If they are not, list that database first and run init again.`,
    !rulesFile.before &&
      `Deploying ${rulesFile.path} replaces the rules in the console. If you have any there, copy them into it first.`,
    ...[firebaseFile.path, rulesFile.path].map(encodingNotice),
  ].filter((warning) => typeof warning === 'string');

  const folders = source ? [page, functionFolder(source, config)] : [page];
  const built = folders.map(({ dir }) => dir);
  const backend = [page.dir, source, '.firebase'].filter((dir) => dir !== undefined);
  const hasPrettier = packagesOf(manifest).includes('prettier');
  const changed = [
    configFile,
    { ...firebaseFile, text: json.text() },
    { ...rulesFile, text: rules.text() },
    ...(source ? functionFiles(source, config) : []),
    ...(hasPrettier ? [ignoring(openEdit('.prettierignore', ''), built)] : []),
    ...builderEdits(app, backend),
    ...link,
  ].filter(({ before, text }) => before !== text);
  const edits = hasPrettier ? await Promise.all(changed.map(formatted)) : changed;
  const stale = folders.filter((folder) => !isCurrent(folder));
  const copies = stale.flatMap(({ dir, files }) => [...files.keys()].map((name) => join(dir, name)));
  for (const path of [...edits.map((edit) => edit.path), ...copies]) requireWritable(path);
  return { edits, folders: stale, site, source, localUrl, warnings };
}
