import { homedir } from 'node:os';
import { join } from 'node:path';

/** Our folder among the user's settings. It holds no secret. */
export function configFolder(): string {
  const { XDG_CONFIG_HOME, APPDATA } = process.env;
  return join(XDG_CONFIG_HOME || APPDATA || join(homedir(), '.config'), 'firebase-desktop-auth');
}
