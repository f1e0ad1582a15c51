// What a scope adds to a request under Hono on Node, against dist.
import { createAdaptorServer } from '@hono/node-server';
import { asValue } from 'awilix';
import { Hono } from 'hono';
import { contextStorage, getContext } from 'hono/context-storage';
import { readSingleton } from 'safer-singletons';
import { scopeOf, scopePerFetch } from 'safer-singletons/fetch';
import { Greeter, Session, startAwilix, startOurs } from './greeting.js';
import { closeGreeter, compareServers, createGreeter, settings } from './requests.js';

const sessionOf = (request) => ({ user: request.headers.get('x-user') });

// Each handler does the job of those in http.js.
const contenders = {
  async 'No scope'() {
    return new Hono().get('/', async (c) => {
      const session = await sessionOf(c.req.raw);
      const response = c.text(`${createGreeter(settings, session).greet()} ${session.user}`);
      closeGreeter();
      return response;
    }).fetch;
  },

  async 'awilix scope in `contextStorage`'() {
    const container = startAwilix();
    return new Hono()
      .use(contextStorage(), async (c, next) => {
        const scope = container.createScope().register({ session: asValue(sessionOf(c.req.raw)) });
        c.set('scope', scope);
        try {
          await next();
        } finally {
          await scope.dispose();
        }
      })
      .get('/', async (c) => {
        const greeter = await c.get('scope').resolve('greeter');
        return c.text(`${greeter.greet()} ${getContext().get('scope').resolve('session').user}`);
      }).fetch;
  },

  async '**`scopePerFetch`**'() {
    const container = await startOurs();
    const scoped = scopePerFetch(container, (scope, request) => scope.override(Session, sessionOf(request)));
    const app = new Hono().get('/', async (c) => {
      const greeter = await scopeOf(c.req.raw).get(Greeter);
      return c.text(`${greeter.greet()} ${readSingleton(Session, 'user')}`);
    });
    return scoped(app.fetch);
  },
};

await compareServers(import.meta.filename, { Hono: (fetch) => createAdaptorServer({ fetch }) }, contenders);
