import { once } from 'node:events';
import { createServer } from 'node:http';
import { Controller, Get } from '@inversifyjs/http-core';
import { InversifyExpressHttpAdapter } from '@inversifyjs/http-express';
import { InversifyFastifyHttpAdapter } from '@inversifyjs/http-fastify';
import express from 'express';
import fastify from 'fastify';
import { inject } from 'inversify';
import { fromSingleton } from 'safer-singletons';
import { scopePerRequest } from 'safer-singletons/http';
import { application, Config, tick, wired } from '../../support.js';

@Controller('/')
class RightsController {
  @fromSingleton(Config, 'rights') declare readonly rights;
  constructor(@inject(Config) readonly config) {}

  @Get()
  async read() {
    await tick();
    return { field: this.rights, injected: this.config.rights };
  }
}

const adapters = {
  Express: {
    Adapter: InversifyExpressHttpAdapter,
    withScope: (scoped) => express().use(scoped),
    serverOf: async (app) => createServer(app),
  },
  Fastify: {
    Adapter: InversifyFastifyHttpAdapter,
    withScope: (scoped) =>
      fastify().addHook('onRequest', (request, reply, done) => scoped(request.raw, reply.raw, done)),
    serverOf: async (app) => (await app.ready(), app.server),
  },
};

async function createContainer() {
  const container = wired();
  container.bind(RightsController).toSelf().inSingletonScope();
  return application(container);
}

async function answersOf(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const ask = (rights) => fetch(`http://127.0.0.1:${server.address().port}`, { headers: { rights } });
  try {
    return await Promise.all(['owner', 'writer'].map(async (rights) => (await ask(rights)).json()));
  } finally {
    server.close().closeAllConnections();
  }
}

test.each(['Express', 'Fastify'])(
  'the %s adapter keeps the scope of the application that it is given, for fields',
  async (name) => {
    const { Adapter, withScope, serverOf } = adapters[name];
    const container = await createContainer();
    const scoped = scopePerRequest(container, (scope, request) =>
      scope.override(Config, 'rights', request.headers.rights),
    );
    const app = await new Adapter(container, { logger: false }, withScope(scoped)).build();
    expect(await answersOf(await serverOf(app))).toEqual([
      { field: 'owner', injected: 'reader' },
      { field: 'writer', injected: 'reader' },
    ]);
  },
);

test.each([
  ['Express', 'keeps', ['owner', 'writer']],
  ['Fastify', 'loses', ['reader', 'reader']],
])('the %s adapter %s a run begun in its own middleware', async (name, _, expected) => {
  const { Adapter, serverOf } = adapters[name];
  const container = await createContainer();
  let runs = 0;
  container.bind('middleware').toConstantValue({
    execute(request, _response, next) {
      runs++;
      return container.createScope().override(Config, 'rights', request.headers.rights).run(next);
    },
  });
  const adapter = new Adapter(container, { logger: false });
  adapter.applyGlobalMiddleware('middleware');
  const answers = await answersOf(await serverOf(await adapter.build()));
  expect(answers.map(({ field }) => field)).toEqual(expected);
  expect(runs).toBe(2);
});
