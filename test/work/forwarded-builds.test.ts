// A scoped followScope service is built at its first use, which cannot wait. So getAsync builds an async one beforehand.
import { multiInject } from 'inversify';
import { SingletonContainer } from 'safer-singletons';
import { injecting, tick } from '../support.js';
import { connection, Db, nothing, outcomeOf, Repo } from '../wiring.js';

function wiring(open: () => unknown = async () => (await tick(), connection('tx'))) {
  const container = new SingletonContainer();
  container.bindScoped(Db).toService(open, { followScope: true });
  container.bind(Repo).to(injecting(Db));
  return container;
}

test('after getAsync, the injected object works at once', async () => {
  const repo = await wiring().createScope().getAsync<any>(Repo);
  expect(repo.parts[0].query()).toBe('tx');
});

test('after get, its use is NOT_STARTED until the service has arrived', async () => {
  const scope = wiring().createScope();
  const [db] = scope.get<any>(Repo).parts;
  expect(await outcomeOf(() => db.query())).toBe('NOT_STARTED');
  await scope.getAsync(Db);
  expect(db.query()).toBe('tx');
});

test('getAsync builds nothing beforehand for a synchronous factory, a container or a singleton', async () => {
  let opened = 0;
  await wiring(() => (opened++, {}))
    .createScope()
    .getAsync(Repo);
  const container = wiring(async () => (opened++, {}));
  await container.getAsync(Repo);
  container.bindSingleton('shared').toService(() => ({}), { inject: ['lazy'] });
  container.bind('lazy').toDynamicValue((context) => context.getAsync(Repo));
  await container.createScope().loadSingletons();
  expect(opened).toBe(0);
});

test('a multiple injection gets a list of the one forwarding object', async () => {
  class All {
    @multiInject(Db) declare readonly all;
  }
  const container = wiring(() => connection('tx'));
  container.bind(All).toSelf();
  expect(await container.withScope(nothing, (job) => job.get(All).all.map((db) => db.query()))).toEqual([
    'tx',
  ]);
});
