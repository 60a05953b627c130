import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { pause } from '../../protocol/wait.ts';

/** A bus that starts no services. A desktop's portal would mount a file system in the folder that we must delete. */
const BUS = `<busconfig>
  <listen>unix:tmpdir=/tmp</listen>
  <policy context="default"><allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/></policy>
</busconfig>`;

const LIST = ['--session', '--print-reply', '--dest=org.freedesktop.DBus', '/', 'org.freedesktop.DBus.ListNames'];

/** Starts a real, unlocked gnome-keyring on a session bus of its own. `env` reaches it. */
export async function startKeyring(home: string) {
  const base = { ...process.env, HOME: home, XDG_DATA_HOME: home, XDG_RUNTIME_DIR: home };
  writeFileSync(join(home, 'bus.conf'), BUS);
  const bus = spawn('dbus-daemon', [`--config-file=${join(home, 'bus.conf')}`, '--nofork', '--print-address'], {
    env: base,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const env = { DBUS_SESSION_BUS_ADDRESS: String(await once(bus.stdout, 'data')).trim() };
  const options = { env: { ...base, ...env } };
  const daemon = spawn('gnome-keyring-daemon', ['--foreground', '--unlock', '--components=secrets'], options);
  daemon.stdin.end('test password');
  function stop(): void {
    daemon.kill();
    bus.kill();
  }
  for (let tries = 0; tries < 200; tries++) {
    const { stdout } = await promisify(execFile)('dbus-send', LIST, options);
    if (stdout.includes('org.freedesktop.secrets')) return { env, stop };
    await pause(50);
  }
  stop();
  throw new Error('gnome-keyring did not start.');
}
