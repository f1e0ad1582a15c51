// A scope that ends twice, in a hurry, or while one of its services is still being built.
import { readSingleton, SingletonContainer, withOverrides } from 'safer-singletons';
import { scopeOf, scopePerFetch } from 'safer-singletons/fetch';
import { codeOf, gate, injecting, rejection, tick } from '../support.js';
import {
  as,
  Cache,
  inFrench,
  isPending,
  never,
  nothing,
  openShop,
  outcomeOf,
  reading,
  Settings,
  Unit,
  withHeldWaits,
} from '../wiring.js';

/** Answers one request with `handle`, and gives its scope. That has closed its services, but is not disposed. */
async function answered(parent, handle: (scope) => unknown = nothing) {
  let scope;
  const scoped = scopePerFetch(parent, as('ann'));
  await scoped(async (request) => (await handle((scope = scopeOf(request))), new Response()))(
    new Request('http://127.0.0.1/'),
  );
  return scope;
}

test.each<[string, (parent) => Promise<unknown>]>([
  [
    'is disposed twice',
    (parent, scope = parent.createScope()) => scope.dispose().then(() => scope.dispose()),
  ],
  ['is disposed before its request is answered', (parent) => answered(parent, (scope) => scope.dispose())],
])("after a scope %s, its sibling still sees their parent's changes", async (_, end) => {
  const parent = new SingletonContainer().createChild().override('locale', 'en');
  const sibling = parent.createScope();
  // A middleware opens one scope of its own when it first meets a parent.
  for (let times = 0; times < 3; times++) {
    await end(parent);
    sibling.get('locale');
    expect(parent.override('locale', times) && sibling.get('locale')).toBe(times);
  }
});

test('a request that is being disposed is answered only when it has closed', async () => {
  const { container, closed } = await openShop();
  await answered(container, (scope) => void (scope.get(Unit), scope.dispose()));
  expect(closed).toEqual(['unit of ann']);
});

test('disposing an answered request does not make a drain miss another job', async () => {
  const { container } = await openShop();
  const request = await answered(container);
  const below = request.createScope();
  below.get(Cache);
  await request.dispose();

  const job = gate();
  void container.withScope(nothing, () => job.opened);
  const disposed = container.dispose({ drain: true });
  expect(await isPending(disposed)).toBe(true);
  job.open();
  await disposed;
});

test('an answered request loads no singleton, and builds no service even for a disposer', async () => {
  const { container } = await openShop();
  const request = await answered(container);
  expect(await outcomeOf(() => request.loadSingletons())).toBe('DISPOSED');

  let outcome;
  const child = container.createChild();
  child
    .bindSingleton('audit')
    .toService(() => ({}), { dispose: () => (outcome = codeOf(() => request.get(Cache))) });
  await child.start();
  await child.dispose();
  expect(outcome).toBe('DISPOSED');
});

test('a service that fails to arrive while its request closes is DISPOSED afterwards', async () => {
  const container = new SingletonContainer();
  container.bindScoped('socket').toService(() => tick().then(() => Promise.reject(new Error('refused'))));
  const request = await answered(container, (scope) => void scope.getAsync('socket').catch(nothing));
  expect(await outcomeOf(() => request.getAsync('socket'))).toBe('DISPOSED');
});

test("the disposer of a service that arrives after its job's end can use the job's other services", async () => {
  const { container, closed } = await openShop();
  const child = container.createChild();
  child.bindScoped('socket').toService(() => tick().then(() => ({})), {
    inject: [Cache],
    dispose: () => closed.push(`socket, with a cache of ${readSingleton(Cache).size}`),
  });
  await child.withScope(nothing, (scope) => void scope.getAsync('socket'));
  expect(closed).toEqual(['socket, with a cache of 0', 'cache']);
});

test('disposers that are not async have all run when dispose() returns', async () => {
  const closed: string[] = [];
  const container = new SingletonContainer();
  container.bindSingleton('pool').toService(() => ({}), { dispose: () => closed.push('pool') });
  container.bindSingleton('settings').toData(() => 1, { inject: ['pool'] });
  container
    .bindSingleton('server')
    .toService(() => ({}), { inject: ['settings'], dispose: () => closed.push('server') });
  await container.start();
  void container.dispose();
  expect(closed).toEqual(['server', 'pool']);
  expect(codeOf(() => container.createScope().get('unbound'))).toBe('DISPOSED');
});

test('a singleton that has closed is not handed to a later disposer, even if it was read before', async () => {
  let outcomes;
  const container = new SingletonContainer();
  const asks = [() => container.get('server'), () => container.run(() => readSingleton('server'))];
  container.bindSingleton('pool').toService(() => ({}), { dispose: () => (outcomes = asks.map(codeOf)) });
  container.bindSingleton('server').toService(() => ({}), { inject: ['pool'], dispose: nothing });
  await container.start();
  for (const ask of asks) ask();
  await container.dispose();
  expect(outcomes).toEqual(['DISPOSED', 'DISPOSED']);
});

test('a disposer that awaits the dispose() which waits for it is let go after a while', () =>
  withHeldWaits(async (elapse) => {
    const container = new SingletonContainer();
    container.bindSingleton('server').toService(() => ({}), { dispose: async () => container.dispose() });
    await container.start();
    const disposed = container.dispose();
    expect(await isPending(disposed)).toBe(true);
    await elapse();
    expect(await isPending(disposed)).toBe(false);
  }));

test('a dispose in a hurry ends a job that has nothing left to close', async () => {
  const container = new SingletonContainer();
  container.bindScoped('permissions').toData(async () => ['read']);
  let job;
  void container.withScope(nothing, (scope) => (job = scope).getAsync('permissions').then(never));
  await tick();
  container.bindSingleton('pool').toService(() => ({}), { dispose: tick });
  await container.start();

  await container.dispose({ signal: AbortSignal.abort() }).catch((error) => {
    expect(error.message).toContain('before pool had closed');
  });
  expect(codeOf(() => job.get('permissions'))).toBe('DISPOSED');
});

test('an object that is bound twice, once with an onDeactivation handler, is closed both ways', async () => {
  const [client, closed] = [{}, [] as string[]];
  const container = new SingletonContainer();
  container
    .bind('old')
    .toConstantValue(client)
    .onDeactivation(() => void closed.push('old'));
  container.bindScoped('new').toService(() => client, { dispose: () => closed.push('new') });
  container.get('old');
  await container.withScope(nothing, (scope) => scope.get('new'));
  await container.dispose();
  expect(closed).toEqual(['new', 'old']);
});

test('a service closes before what an unbuilt followScope service behind it would use', async () => {
  const closed: string[] = [];
  const container = new SingletonContainer();
  container.bindScoped('socket').to(injecting(), { dispose: () => closed.push('socket') });
  container.bindScoped('db').to(injecting('socket'), { followScope: true });
  container.bindScoped('audit').to(injecting('db'), { dispose: () => closed.push('audit') });
  await container.withScope(nothing, (scope) => [scope.get('audit'), scope.get('socket')]);
  expect(closed).toEqual(['audit', 'socket']);
});

test('a copy closes before one that it holds, although an override has since replaced that one', async () => {
  const closed: string[] = [];
  const container = new SingletonContainer();
  const classes = { menu: reading('page'), socket: injecting('user'), page: injecting('socket') };
  for (const [name, type] of Object.entries(classes))
    container
      .bind(name)
      .to(type)
      .inSingletonScope()
      .onDeactivation(() => void closed.push(name));
  const scope = container.createScope().override('user', 'ann');
  scope.get('menu');
  scope.get('page');
  await scope.override('socket', {}).dispose();
  expect(closed).toEqual(['menu', 'page', 'socket']);
});

test('a scope waits for a replaced copy that is still being built', async () => {
  const arrived = gate();
  const container = new SingletonContainer();
  container
    .bind('page')
    .toResolvedValue((user) => (user === 'ann' ? arrived.opened : user), ['user'])
    .inSingletonScope();
  const scope = container.createScope().override('user', 'ann');
  const first = scope.getAsync('page');
  expect(scope.override('user', 'bob').get('page')).toBe('bob');

  const disposed = scope.dispose();
  expect(await isPending(disposed)).toBe(true);
  arrived.open('ann');
  expect([await first, await disposed]).toEqual(['ann', undefined]);
});

describe("an overlay in which an object from another scope's get is used", () => {
  test('takes with it the services that were built for that object', async () => {
    const { container } = await openShop();
    const child = container.createChild();
    class Label extends reading(Settings, 'locale') {}
    child.bindScoped('label').toService(() => new Label(), { inject: [Settings] });
    const page = child.createScope().adopt(new (reading('label'))());

    const label = await child.run(() =>
      withOverrides(inFrench, () => (expect(page.value.value).toBe('fr'), page.value)),
    );
    expect(codeOf(() => label.value)).toBe('DISPOSED');
  });

  test('can drain the container', async () => {
    const { container, closed } = await openShop();
    const page = container.createScope().adopt(new (reading(Settings, 'locale'))());
    const work = () => (expect(page.value).toBe('fr'), container.dispose({ drain: true }));
    await container.run(() => withOverrides(inFrench, work));
    expect(closed).toEqual(['pool']);
  });
});

test('a load that fails in a job closes a late result when it arrives, and does not wait for it', () =>
  withHeldWaits(async (elapse) => {
    const [late, closed] = [gate(), [] as string[]];
    const container = new SingletonContainer();
    container.bindSingleton('pool').toService(() => late.opened, { dispose: () => closed.push('pool') });
    container.bindSingleton('server').toService(() => Promise.reject(new Error('down')));
    const failed = rejection(container.withScope(nothing, (scope) => scope.loadSingletons()));
    await elapse();
    expect(await isPending(failed)).toBe(false);
    late.open({});
    await tick();
    expect(closed).toEqual(['pool']);
  }));

test('a second dispose() waits for the first, which alone reports a failure', async () => {
  const container = new SingletonContainer();
  const dispose = () => tick().then(() => Promise.reject(new Error('stuck')));
  container.bindSingleton('pool').toService(() => ({}), { dispose });
  await container.start();
  const [first, second] = [rejection(container.dispose()), container.dispose()];
  expect([(await first).errors[0].message, await second]).toEqual(['stuck', undefined]);
});
