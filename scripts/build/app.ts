// Builds the reference app against the package's public entry points.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'rolldown';
import { type Plugin, build as vite } from 'vite';
import { AUTH_URL, DATABASE_URL, PROJECT, SIGN_IN_URL } from '../../emulator/addresses.ts';
import { readConfig } from '../../project/settings.ts';
import { ROOT } from '../paths.ts';

type Target = Pick<typeof BUILD, 'signInUrl' | 'firebase' | 'authEmulator'>;

export const LOCAL: Target = {
  signInUrl: SIGN_IN_URL,
  firebase: { apiKey: 'local', projectId: PROJECT, databaseURL: DATABASE_URL },
  authEmulator: AUTH_URL,
};

function connectSources({ firebase, authEmulator }: Target): string {
  const { origin } = new URL(firebase.databaseURL ?? '');
  // The database sends its clients on to other hosts in its domain.
  const database = authEmulator ? origin : origin.replace(/\/\/[^.]+/, '//*');
  const auth = authEmulator ?? 'https://identitytoolkit.googleapis.com https://securetoken.googleapis.com';
  return `${auth} ${database} ${database.replace('http', 'ws')}`;
}

/** `plugins` are for the renderer's code. */
export async function buildApp(
  outDir: string,
  target: Target,
  source = join(ROOT, 'desktop/app'),
  plugins: Plugin[] = [],
): Promise<void> {
  const { appName, scheme, typedCode, providers } = readConfig(ROOT);
  const settings: typeof BUILD = {
    authEmulator: undefined,
    ...target,
    scheme,
    typedCode,
    provider: providers.length > 1 ? null : (providers[0] ?? null),
  };
  const define = Object.fromEntries(
    Object.entries(settings).map(([name, value]) => [`BUILD.${name}`, JSON.stringify(value) ?? 'undefined']),
  );
  await vite({
    configFile: false,
    logLevel: 'warn',
    root: source,
    base: './',
    define,
    plugins: [
      ...plugins,
      {
        name: 'csp',
        transformIndexHtml: { order: 'pre', handler: (html) => html.replace('%CONNECT_SRC%', connectSources(target)) },
      },
    ],
    build: { outDir, emptyOutDir: true, target: 'chrome114', modulePreload: false, chunkSizeWarningLimit: 1000 },
  });
  for (const name of ['main', 'preload']) {
    await build({
      input: join(source, name),
      platform: 'node',
      external: 'electron',
      transform: { define },
      output: { file: join(outDir, `${name}.cjs`), format: 'cjs' },
    });
  }
  // electron-builder makes no deb without one.
  const homepage = new URL(target.signInUrl).origin;
  writeFileSync(
    join(outDir, 'package.json'),
    JSON.stringify({ name: 'acme-notes', productName: appName, version: '1.0.0', homepage, main: 'main.cjs' }),
  );
}
