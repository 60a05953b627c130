import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { UserError } from '../../project/text-file.ts';
import { pause } from '../../protocol/wait.ts';
import { ROOT } from '../paths.ts';

/** Starts a command in a process group of its own, so that `stop` ends the servers that it starts as well. */
export function start(command: string, cwd: string, env: NodeJS.ProcessEnv = {}) {
  const child = spawn(command, {
    cwd,
    shell: true,
    detached: true,
    // What `npm run` tells its children about this repository would mislead an npm that runs elsewhere.
    env: { ...process.env, npm_config_local_prefix: undefined, ELECTRON_SKIP_BINARY_DOWNLOAD: '1', ...env },
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (data) => {
      output += data;
    });
  }
  const interrupt = () => process.kill(-(child.pid as number), 'SIGINT');
  process.once('exit', interrupt);
  let isRunning = true;
  const exit = once(child, 'close').then(([status]) => {
    isRunning = false;
    process.off('exit', interrupt);
    return { status: status as number | null, output };
  });
  return {
    exit,
    output: () => output,
    async prints(pattern: RegExp): Promise<string> {
      const signal = AbortSignal.timeout(180_000);
      while (!pattern.test(output)) {
        if (!isRunning || signal.aborted) throw new UserError(`${command} did not print ${pattern}:\n${output}`);
        await pause(100);
      }
      return pattern.exec(output)?.[0] as string;
    },
    async stop(): Promise<void> {
      if (isRunning) interrupt();
      await exit;
    },
  };
}

/** Runs a command that must succeed. */
export async function sh(command: string, cwd: string): Promise<string> {
  const { status, output } = await start(command, cwd).exit;
  if (status !== 0) throw new UserError(`${command} failed in ${cwd}:\n${output}`);
  return output;
}

/** Packs this package into `dir`, and gives the tarball's path. */
export async function pack(dir: string): Promise<string> {
  const packed = await sh(`npm pack --silent --pack-destination "${dir}"`, ROOT);
  return join(dir, packed.trim().split('\n').at(-1) as string);
}
