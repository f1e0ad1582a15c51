import { once } from 'node:events';
import {
  createServer,
  type IncomingHttpHeaders,
  type RequestListener,
  type Server,
  type ServerResponse,
} from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { afterEach } from '@jest/globals';

const servers = new Set<Server>();
afterEach(() => Promise.all([...servers].map(close)));

/** A real HTTP server that records its requests and lives until the end of the test. */
export async function serve(answer: (response: ServerResponse) => void = (response) => response.end()) {
  const requests: { method?: string; url?: string; headers: IncomingHttpHeaders; body: string }[] = [];
  const api = await listen(async (request, response) => {
    const { method, url, headers } = request;
    requests.push({ method, url, headers, body: await text(request) });
    answer(response);
  });
  return { ...api, requests };
}

/** The same, for a handler that decides itself when to read the body. */
export async function listen(handler: RequestListener) {
  const server = createServer(handler);
  servers.add(server);
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { host, url: `http://${host}`, close: () => close(server) };
}

async function close(server: Server) {
  servers.delete(server);
  server.close().closeAllConnections();
  await once(server, 'close');
}
