// What a scope adds to a request, against dist. Each contender has a process of its own.
//
// The requests go through node:http's parser, over streams in memory. A socket would add the same cost to
// every contender, and more noise than the difference between them.
import { AsyncLocalStorage } from 'node:async_hooks';
import { createServer } from 'node:http';
import { Duplex } from 'node:stream';
import { asFunction, asValue, createContainer } from 'awilix';
import express from 'express';
import { bootstrap, readSingleton, SingletonContainer, singletonKey } from 'safer-singletons';
import { scopeOf, scopePerRequest } from 'safer-singletons/http';
import { median } from './median.js';
import { measureRounds, takeTurns } from './turns.js';

const CONNECTIONS = 10;
const BATCH = 1000;

const sessionOf = (request) => ({ user: request.headers['x-user'] });
let open = 0;
const createGreeter = (settings, session) => (
  open++,
  { greet: () => `${settings.greeting}, ${session.user}` }
);
const closeGreeter = () => void open--;
const settings = { greeting: 'Hello' };

// Each handler builds a service from a shared value and the session, and reads the session again without the request.
// The service is closed after the response.
const contenders = {
  async 'No scope'() {
    const handler = async (request, response) => {
      const session = await sessionOf(request);
      response.end(`${createGreeter(settings, session).greet()} ${session.user}`);
      closeGreeter();
    };
    return { handler };
  },

  async 'awilix scope in `AsyncLocalStorage`'() {
    const storage = new AsyncLocalStorage();
    const container = createContainer({ strict: true }).register({
      settings: asValue(settings),
      greeter: asFunction((cradle) => createGreeter(cradle.settings, cradle.session))
        .scoped()
        .disposer(closeGreeter),
    });
    const middleware = (request, response, next) => {
      request.scope = container.createScope().register({ session: asValue(sessionOf(request)) });
      response.on('close', () => request.scope.dispose());
      storage.run(request.scope, next);
    };
    const handler = async (request, response) => {
      const greeter = await request.scope.resolve('greeter');
      response.end(`${greeter.greet()} ${storage.getStore().resolve('session').user}`);
    };
    return { middleware, handler };
  },

  async '**`scopePerRequest`**'() {
    const [Settings, Session, Greeter] = ['Settings', 'Session', 'Greeter'].map((name) => singletonKey(name));
    const container = new SingletonContainer();
    container.bindSingleton(Settings).toData(() => settings);
    container.bindScoped(Session).toInput();
    container
      .bindScoped(Greeter)
      .toService(createGreeter, { inject: [Settings, Session], dispose: closeGreeter });
    await bootstrap(container);
    const middleware = scopePerRequest(
      container,
      (scope, request) => scope.override(Session, sessionOf(request)),
      { graceMs: 30_000 },
    );
    const handler = async (request, response) => {
      const greeter = await scopeOf(request).get(Greeter);
      response.end(`${greeter.greet()} ${readSingleton(Session, 'user')}`);
    };
    return { middleware, handler };
  },
};

const hosts = {
  Express: ({ middleware, handler }) =>
    (middleware ? express().use(middleware) : express()).get('/', handler),
  'node:http': ({ middleware, handler }) =>
    middleware
      ? (request, response) => middleware(request, response, () => handler(request, response))
      : handler,
};

/** Opens a kept connection, and gives a function that makes requests on it, one after the other. */
function connect(server, user) {
  const request = Buffer.from(`GET / HTTP/1.1\r\nHost: bench\r\nx-user: ${user}\r\n\r\n`);
  let left, done;
  const send = () => (left-- > 0 ? socket.push(request) : done());
  const socket = new Duplex({
    read() {},
    write(chunk, _, callback) {
      callback();
      if (chunk.length === 0) return;
      if (!`${chunk}`.endsWith(`Hello, ${user} ${user}`)) throw new Error(`${user} was answered ${chunk}`);
      setImmediate(send);
    },
  });
  server.emit('connection', socket);
  return (count) =>
    new Promise((resolve) => {
      [left, done] = [count, resolve];
      send();
    });
}

async function serveBatches(host, name) {
  const server = createServer(hosts[host](await contenders[name]()));
  const connections = Array.from({ length: CONNECTIONS }, (_, index) => connect(server, `user${index}`));
  takeTurns(BATCH, async () => {
    await Promise.all(connections.map((ask) => ask(BATCH / CONNECTIONS)));
    if (open > CONNECTIONS) throw new Error(`${open} services were not closed`);
  });
}

async function printTable() {
  const names = Object.keys(contenders);
  console.log(
    `| µs for a request | ${names.join(' | ')} | We add, × what awilix adds |\n|---|--:|--:|--:|--:|`,
  );
  for (const host of Object.keys(hosts)) {
    const rounds = await measureRounds(import.meta.filename, host, names);
    const base = median(rounds.map(([plain]) => plain));
    const added = names.map((_, index) => median(rounds.map((round) => round[index] - round[0])));
    const times = added.map((time) => (base + time).toFixed(1));
    console.log(`| ${host} | ${times.join(' | ')} | ${(added[2] / added[1]).toFixed(2)} |`);
  }
}

await (process.send ? serveBatches(...process.argv.slice(2)) : printTable());
