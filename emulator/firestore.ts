// Starts Google's Firestore emulator without the Firebase CLI, which runs only its own copy, and only on Java 21.
import { existsSync, realpathSync } from 'node:fs';
import { basename, delimiter, join, resolve } from 'node:path';
import { addressOf, hostOf } from '../project/emulators.ts';
import { type FirebaseJson, listOf } from '../project/settings.ts';
import { UserError, readText } from '../project/text-file.ts';
import { startChild } from './child.ts';
import { type Choice, findJar } from './jars.ts';
import { reloadOnSave } from './reload.ts';
import { isBusy, javaVersion } from './requirements.ts';

export interface Firestore {
  /** The value for `FIRESTORE_EMULATOR_HOST`. */
  host: string;
  stop(): Promise<void>;
}

/** The Google Cloud CLI's jar has no manifest that names it. */
const MAIN_CLASS = 'com.google.cloud.datastore.emulator.firestore.CloudFirestore';

/** The copy that `gcloud components install cloud-firestore-emulator` puts beside the Google Cloud CLI. */
function gcloudJar(): string | undefined {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .map((dir) => join(dir, 'gcloud'))
    .filter((path) => existsSync(path))
    .map((path) => join(realpathSync(path), '../../platform/cloud-firestore-emulator/cloud-firestore-emulator.jar'))
    .find((jar) => existsSync(jar));
}

export function chooseFirestore(project: string): Choice {
  const own = findJar(project, 'firestore');
  const jar = 'obstacle' in own && javaVersion() ? gcloudJar() : undefined;
  return jar ? { jar } : own;
}

async function loadRules(host: string, projectId: string, path: string): Promise<void> {
  const response = await fetch(`http://${host}/emulator/v1/projects/${projectId}:securityRules`, {
    method: 'PUT',
    body: JSON.stringify({ rules: { files: [{ name: basename(path), content: readText(path).text }] } }),
  });
  const { error } = await response.json();
  if (error) throw new UserError(`${basename(path)}: ${error.message}`);
}

/** Gives undefined, and says why, where it cannot start. */
export async function startFirestore(
  project: string,
  firebase: FirebaseJson,
  projectId: string,
  log: (line: string) => void,
): Promise<Firestore | undefined> {
  const address = addressOf(firebase, 'firestore');
  const choice = (await isBusy(address))
    ? { obstacle: `port ${address.port} is in use. Set emulators.firestore.port in firebase.json` }
    : chooseFirestore(project);
  if ('obstacle' in choice) {
    log(`Not starting firestore: ${choice.obstacle}. Removed devices are not listed there.`);
    return undefined;
  }
  const flags = ['--host', address.host, '--port', String(address.port)];
  const command = ['java', '-Duser.language=en', '-cp', choice.jar, MAIN_CLASS, 'start', ...flags];
  const child = startChild("Google's Firestore emulator", command, {}, /is now running/, () => undefined);
  const host = hostOf(address);
  const named = listOf(firebase.firestore).find(({ database = '(default)' }) => database === '(default)')?.rules;
  const rules = named && resolve(project, named);
  try {
    await child.ready;
    if (rules) await loadRules(host, projectId, rules);
  } catch (error) {
    await child.stop();
    throw error;
  }
  const unwatch = rules ? reloadOnSave(rules, 'rules', () => loadRules(host, projectId, rules), log) : undefined;
  return {
    host,
    stop() {
      unwatch?.();
      return child.stop();
    },
  };
}
