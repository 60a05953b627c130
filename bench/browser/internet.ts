// Hosting and Google's hosts as a browser meets them when deployed: HTTP/2 over TLS, each behind a slow link. The
// Hosting emulator would put the page on loopback, where it loads its local code.
import { execFileSync } from 'node:child_process';
import { X509Certificate, createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { type Http2ServerRequest, createSecureServer } from 'node:http2';
import { type AddressInfo, connect } from 'node:net';
import { extname, join } from 'node:path';
import { pipeline } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { createServer } from 'node:tls';
import { brotliCompressSync } from 'node:zlib';
import { AUTH_URL, HOST, PORTS, PROJECT } from '../../emulator/addresses.ts';
import { PAGE_PATH } from '../../protocol/paths.ts';
import { ignore } from '../../protocol/wait.ts';
import { startProxy } from '../../scripts/drivers/proxy.ts';
import { ROOT } from '../../scripts/paths.ts';
import { HANDLER, gapiScript } from './google.ts';

export const SITE = 'https://acme.test';
export const RECIPE_DIR = join(ROOT, 'build/bench/recipe');
export const DATABASE_HOST = 'database.acme.test';
const HOSTS = ['acme.test', 'identitytoolkit.googleapis.com', 'securetoken.googleapis.com', 'apis.google.com'];
const TYPES: Record<string, string> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.json': 'application/json',
};

interface Hooks {
  /** The origin of the function behind the rewrite. */
  functionOrigin(): Promise<string>;
  onRequest(path: string, method: string, origin?: string): void;
}

const compressed = new Map<string, Buffer>();

/** The same compression and caching for both pages. */
function file(path: string): Response {
  const own = path.startsWith(PAGE_PATH)
    ? join(ROOT, 'build/hosting', path)
    : join(RECIPE_DIR, path.replace('/recipe', ''));
  const name = extname(own) ? own : join(own, 'index.html');
  if (!existsSync(name)) return new Response(null, { status: 404 });
  if (!compressed.has(name)) compressed.set(name, brotliCompressSync(readFileSync(name)));
  const headers = {
    'content-type': TYPES[extname(name)] ?? 'application/octet-stream',
    'content-encoding': 'br',
    'cache-control': path.includes('/assets/') ? 'public, max-age=31536000, immutable' : 'no-store',
  };
  return new Response(new Uint8Array(compressed.get(name) ?? []), { headers });
}

async function forward(request: Http2ServerRequest, url: string): Promise<Response> {
  const headers = Object.entries(request.headers).filter(([name]) =>
    /^(authorization|content-type|origin|access-control-)/.test(name),
  );
  const body = request.method === 'POST' ? new Uint8Array(await buffer(request)) : undefined;
  return fetch(url, { method: request.method, headers: headers as [string, string][], body });
}

async function answer(request: Http2ServerRequest, hooks: Hooks): Promise<Response> {
  const { host, pathname, searchParams } = new URL(`https://${request.authority}${request.url}`);
  const typed = (body: string, type: string) => new Response(body, { headers: { 'content-type': type } });
  hooks.onRequest(pathname, request.method, request.headers.origin);
  if (host === 'apis.google.com') return typed(gapiScript(searchParams.get('onload') ?? ''), 'text/javascript');
  if (host !== 'acme.test') {
    const response = await forward(request, `${AUTH_URL}/${host}${request.url}`);
    // As Google's gateway does. Without it, a browser keeps a preflight for 5 s.
    const headers = [...response.headers, ['access-control-max-age', '3600']] as [string, string][];
    if (request.method === 'OPTIONS') return new Response(null, { headers });
    const isProjectConfig = pathname === '/v1/projects' && request.method === 'GET';
    return isProjectConfig ? Response.json({ authorizedDomains: ['acme.test'] }, response) : response;
  }
  if (pathname === '/__/firebase/init.json') return Response.json({ apiKey: 'bench', projectId: PROJECT });
  if (pathname.startsWith('/__/auth/')) return typed(HANDLER, 'text/html');
  return pathname.includes('/api/') ? forward(request, (await hooks.functionOrigin()) + request.url) : file(pathname);
}

/** Gives the flags that send Chromium or Electron here, and nowhere else. */
export async function startInternet(hooks: Hooks): Promise<string[]> {
  const make = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=bench -days 1 -keyout -';
  const pem = execFileSync('openssl', make.split(' '), { stdio: ['ignore', 'pipe', 'ignore'] });
  const server = createSecureServer({ key: pem, cert: pem }, async (request, response) => {
    const made = await answer(request, hooks).catch(() => new Response(null, { status: 502 }));
    const headers = [...made.headers].filter(
      ([name]) => !/^(connection|keep-alive|transfer-encoding|content-length)$/.test(name),
    );
    response.writeHead(made.status, Object.fromEntries(headers));
    response.end(Buffer.from(await made.arrayBuffer()));
  });
  await once(server.listen(0, HOST).unref(), 'listening');

  const database = createServer({ key: pem, cert: pem }, (socket) => {
    const upstream = connect(PORTS.database, HOST);
    pipeline(socket.setNoDelay(), upstream.setNoDelay(), socket, ignore);
  });
  await once(database.listen(0, HOST).unref(), 'listening');

  // A port each, so that each host costs a connection of its own.
  const line = { megabits: 10, freeAt: 0 };
  const rules = await Promise.all(
    [...HOSTS, DATABASE_HOST].map(async (host) => {
      const { port } = (host === DATABASE_HOST ? database : server).address() as AddressInfo;
      return `MAP ${host} ${HOST}:${(await startProxy(port, { roundTripMs: 40, line })).port}`;
    }),
  );
  // Unlike ignoring every certificate error, this leaves the browser's cache on.
  const key = new X509Certificate(pem).publicKey.export({ type: 'spki', format: 'der' });
  return [
    `--host-resolver-rules=${rules.join(', ')}, MAP * ~NOTFOUND, EXCLUDE ${HOST}`,
    `--ignore-certificate-errors-spki-list=${createHash('sha256').update(key).digest('base64')}`,
    '--no-proxy-server',
  ];
}
