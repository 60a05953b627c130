import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { startKeyring as start } from '../../scripts/drivers/keyring.ts';
import { tempDir } from './temp.js';

/** A session bus that leads nowhere, as on a machine with no keyring. */
export const NO_KEYRING = { DBUS_SESSION_BUS_ADDRESS: 'unix:path=/nonexistent' };

/** A keyring for this test. Gives the environment that reaches it. */
export async function startKeyring(home = tempDir()) {
  const { env, stop } = await start(home);
  onTestFinished(stop);
  return env;
}

/** The options that start an app on the keyring that `env` reaches. */
export const withKeyring = (profile, env) => ({ profile, env, args: ['--password-store=gnome-libsecret'] });

export function filesHolding(secret, dir) {
  const files = readdirSync(dir, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return files
    .map(({ parentPath, name }) => join(parentPath, name))
    .filter((path) => existsSync(path) && readFileSync(path).includes(secret));
}
