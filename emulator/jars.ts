// The Firebase CLI's copies of the emulators that run on Java.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { findFirebaseTools } from '../project/firebase-tools.ts';
import { javaObstacle } from './requirements.ts';

export type Choice = { jar: string } | { obstacle: string };

/** Has the Firebase CLI download the emulator, if its cache lacks it. */
export function findJar(project: string, emulator: 'database' | 'firestore'): Choice {
  const obstacle = javaObstacle();
  if (obstacle) return { obstacle };
  const cache = process.env.FIREBASE_EMULATORS_PATH ?? join(homedir(), '.cache', 'firebase', 'emulators');
  const isJar = (name: string) => name.includes(`-${emulator}-emulator`) && name.endsWith('.jar');
  const cached = () => (existsSync(cache) ? readdirSync(cache) : []).findLast(isJar);
  try {
    if (!cached())
      spawnSync(process.execPath, [findFirebaseTools(project), `setup:emulators:${emulator}`], { timeout: 120_000 });
  } catch {
    return { obstacle: "the Firebase CLI, which downloads Firebase's emulator, is not installed" };
  }
  const name = cached();
  return name ? { jar: join(cache, name) } : { obstacle: "Firebase's emulator could not be downloaded" };
}
