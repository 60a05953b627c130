// A development aid for machines where Firebase's Database emulator cannot run. It holds its data in memory.
import { once } from 'node:events';
import { type IncomingMessage, createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { WebSocketServer } from 'ws';
import { plainText } from '../../protocol/text.ts';
import { type Rules, parseRules } from '../../rules/engine/rules.ts';
import { Namespace } from './namespace.ts';
import { serveRest } from './rest.ts';
import { serveSocket } from './socket.ts';

/** With a `projectId`, the namespaces `<id>` and `<id>-default-rtdb` are one database. */
export async function startEmbeddedDatabase(
  port: number,
  print: (line: string) => void,
  {
    host = '127.0.0.1',
    projectId,
    beforeWrite,
  }: { host?: string; projectId?: string; beforeWrite?: Namespace['beforeWrite'] } = {},
) {
  const log = (line: string) => print(plainText(line, 600));
  const namespaces = new Map<string, Namespace>();
  // Like Firebase's emulator, a namespace is open until it is given rules.
  const open = parseRules('{ "rules": { ".read": true, ".write": true } }', 'default rules');

  function namespaceOf(asked: string): Namespace {
    const name = asked === projectId ? `${projectId}-default-rtdb` : asked;
    const namespace = namespaces.get(name) ?? new Namespace(open, log);
    namespace.beforeWrite = beforeWrite;
    namespaces.set(name, namespace);
    return namespace;
  }
  const urlOf = ({ url = '/' }: IncomingMessage) => URL.parse(`http://127.0.0.1${url}`) ?? new URL('http://127.0.0.1');
  const target = (request: IncomingMessage) => namespaceOf(urlOf(request).searchParams.get('ns') ?? '');

  const server = createServer((request, response) => {
    const url = urlOf(request);
    if (url.pathname === '/.inspect/databases.json')
      response.end(JSON.stringify([...namespaces.keys()].map((name) => ({ name }))));
    else void serveRest(request, response, url, target(request), log);
  });
  await once(server.listen(port, host), 'listening');
  const sockets = new WebSocketServer({ server });
  sockets.on('connection', (socket, request) => serveSocket(socket, request.headers.host ?? '', target(request), log));

  return {
    port: (server.address() as AddressInfo).port,
    setRules: (name: string, rules: Rules) => namespaceOf(name).setRules(rules),
    async stop() {
      for (const socket of sockets.clients) socket.terminate();
      server.closeAllConnections();
      await once(server.close(), 'close');
    },
  };
}
