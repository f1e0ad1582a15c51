import { once } from 'node:events';
import { createServer, request as sendRequest } from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { setImmediate } from 'node:timers/promises';
import { afterEach } from '@jest/globals';
import { inject, injectable, preDestroy } from 'inversify';
import { readSingleton } from 'safer-singletons';
import { scopePerRequest } from 'safer-singletons/http';
import { application, Config, gate, wired } from '../../support.js';

/** Depends on what a request overrides, so each request builds its own. */
@injectable()
export class Work {
  closed = 0;
  failure?: Error;
  constructor(@inject(Config) readonly config) {}

  @preDestroy()
  close() {
    this.closed++;
    if (this.failure) throw this.failure;
  }
}

/** Depends on the request's Work, and takes until the test lets it finish to close. */
@injectable()
export class Report {
  isClosing = false;
  sent = gate();
  constructor(@inject(Work) readonly work) {}

  @preDestroy()
  close() {
    this.isClosing = true;
    return this.sent.opened;
  }
}

export function app() {
  const container = wired();
  container.bind(Work).toSelf().inSingletonScope();
  container.bind(Report).toSelf().inSingletonScope();
  return application(container);
}

/** A request's rights are its path. The application's are 'reader'. */
export const byPath = (scope, request) => scope.override(Config, 'rights', request.url);
export const rights = () => readSingleton(Config, 'rights');

const cleanUps = [];
afterEach(() => cleanUps.splice(0).forEach((cleanUp) => cleanUp()));

export async function listen(listener) {
  const server = createServer(listener);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  cleanUps.push(() => server.close().closeAllConnections());
  const address = { host: '127.0.0.1', port: (server.address() as any).port };
  return {
    async ask(path, body?, options = {}) {
      const request = sendRequest({ ...address, path, method: 'POST', agent: false, ...options });
      const [response] = await once(request.end(body), 'response');
      return text(response);
    },
    /** Sends requests on one connection, without waiting for an answer. */
    dial(...paths) {
      const socket = connect(address).on('error', () => {});
      socket.write(paths.map((path) => `GET ${path} HTTP/1.1\r\nHost: test\r\n\r\n`).join(''));
      cleanUps.push(() => socket.destroy());
      return socket.resume();
    },
  };
}

/** A server whose handler runs behind the middleware, and gets what that gave to `next`. */
export async function serve(handler, setUp: any = byPath, options?) {
  const scoped = scopePerRequest(await app(), setUp, options);
  return listen((request, response) =>
    scoped(request, response, (...args) => handler(request, response, ...args)),
  );
}

export async function until(condition) {
  const deadline = Date.now() + 3000;
  while (!condition()) {
    if (Date.now() > deadline) throw new Error(`It never came true: ${condition}`);
    await setImmediate();
  }
}

/** Lets whatever is under way in this process happen. */
export async function settle() {
  for (let turn = 0; turn < 5; turn++) await setImmediate();
}
