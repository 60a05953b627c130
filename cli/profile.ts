// Which project the command last signed in to. The file holds no secret.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { FirebaseOptions } from 'firebase/app';
import { configFolder } from '../desktop/system/config-folder.ts';
import { replaceFile } from '../desktop/system/replace-file.ts';
import { readJson } from '../project/json.ts';
import { UserError } from '../project/text-file.ts';

export interface Profile {
  version: 1;
  signInUrl: string;
  firebase: FirebaseOptions;
  /** For a local page. Default: the port of `dev`. */
  authEmulator?: string;
  tenant?: string;
  /** Where the sign-in is kept, if not in the keychain. */
  file?: string;
  /** Sign-ins to other projects or in other places, which `logout` has yet to end. */
  earlier?: Profile[];
}

const PATH = join(configFolder(), 'login.json');

export function readProfile(): Profile | undefined {
  if (!existsSync(PATH)) return undefined;
  const profile = readJson<Profile | null>(PATH);
  if (profile?.version !== 1 || !profile.firebase)
    throw new UserError(`${PATH} is damaged or from a newer release. Update, or delete it.`);
  return profile;
}

export const saveProfile = (profile: Profile): Promise<void> => replaceFile(PATH, JSON.stringify(profile, null, 2));

/** Each sign-in that the command may hold, the latest first. */
export function savedSignIns(): Profile[] {
  const last = readProfile();
  return last ? [{ ...last, earlier: undefined }, ...(last.earlier ?? [])] : [];
}

/** The saved sign-ins that one for `profile` does not replace. A damaged file has none, so that `login` mends it. */
export function signInsBesides({ file, firebase }: Profile): Profile[] {
  try {
    return savedSignIns().filter((other) => other.file !== file || other.firebase.apiKey !== firebase.apiKey);
  } catch {
    return [];
  }
}
