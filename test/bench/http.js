// What a scope adds to a request under Express and node:http, against dist.
import { AsyncLocalStorage } from 'node:async_hooks';
import { createServer } from 'node:http';
import { asValue } from 'awilix';
import express from 'express';
import { readSingleton } from 'safer-singletons';
import { scopeOf, scopePerRequest } from 'safer-singletons/http';
import { Greeter, Session, startAwilix, startOurs } from './greeting.js';
import { closeGreeter, compareServers, createGreeter, settings } from './requests.js';

const sessionOf = (request) => ({ user: request.headers['x-user'] });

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
    const container = startAwilix();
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
    const container = await startOurs();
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
    createServer((middleware ? express().use(middleware) : express()).get('/', handler)),
  'node:http': ({ middleware, handler }) =>
    createServer(
      middleware
        ? (request, response) => middleware(request, response, () => handler(request, response))
        : handler,
    ),
};

await compareServers(import.meta.filename, hosts, contenders);
