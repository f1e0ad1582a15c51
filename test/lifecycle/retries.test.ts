// How long a failed start or load waits, and what it leaves for the next one.
import { bootstrap, readSingleton, SingletonContainer, singletonKey } from 'safer-singletons';
import { codeOf, gate, injecting, rejection, tick } from '../support.js';
import {
  Db,
  expectFault,
  failing,
  isPending,
  never,
  openShop,
  outcomeOf,
  Repo,
  Settings,
  withHeldWaits,
} from '../wiring.js';

describe('with a disposer that takes long', () => {
  function slowToClose() {
    const mayClose = gate();
    const container = new SingletonContainer();
    container.bindSingleton('pool').toService(() => ({}), { dispose: () => mayClose.opened });
    return { container, close: mayClose.open };
  }

  test('a failed start waits as long as it takes, and hands nothing out meanwhile', () =>
    withHeldWaits(async (elapse) => {
      const { container, close } = slowToClose();
      container.bindSingleton('settings').toData(() => 'loaded');
      failing(container, ['settings', 'pool']);
      const failed = rejection(container.start());
      await elapse();
      await elapse();
      expect(await isPending(failed)).toBe(true);
      expect(codeOf(() => container.get('settings'))).toBe('NOT_STARTED');
      close();
      await failed;
    }));

  test('a start whose signal has aborted waits a while, and then gives up', () =>
    withHeldWaits(async (elapse) => {
      const { container } = slowToClose();
      const controller = new AbortController();
      container.bindSingleton('server').toService(() => (controller.abort(), never()), { inject: ['pool'] });
      const failed = rejection(container.start({ signal: controller.signal }));
      await elapse();
      expect(await isPending(failed)).toBe(true);
      await elapse();
      expectFault(await failed, 'LOAD_FAILED', 'the signal aborted');
    }));

  test('a dispose during the start waits as long as it takes', () =>
    withHeldWaits(async (elapse) => {
      const { container, close } = slowToClose();
      container.bindSingleton('server').toService(never, { inject: ['pool'] });
      const failed = rejection(container.start());
      await tick();
      const disposed = container.dispose();
      await elapse();
      await elapse();
      expect([await isPending(disposed), await isPending(failed)]).toEqual([true, true]);
      close();
      await disposed;
      expect((await failed).code).toBe('DISPOSED');
    }));
});

test("an application that is disposed in a hurry while it starts does not take the next one's place away", () =>
  withHeldWaits(async (elapse) => {
    const [first, second] = [new SingletonContainer(), new SingletonContainer()];
    first.bindSingleton('name').toData(never);
    second.bindSingleton('name').toData(() => 'second');
    const failed = rejection(bootstrap(first));
    await tick();
    await first.dispose({ signal: AbortSignal.abort() }).catch(() => {});
    await bootstrap(second);

    await elapse();
    expect((await failed).code).toBe('DISPOSED');
    expect(readSingleton('name')).toBe('second');
    await second.dispose();
  }));

test('a factory that a failed start has left running cannot read what the next start is loading', () =>
  withHeldWaits(async (elapse) => {
    const [turns, seen] = [[gate(), gate()], [] as unknown[]];
    let calls = 0;
    const container = new SingletonContainer();
    container.bindSingleton('settings').toData(() => `settings ${calls}`);
    const create = async () => {
      await turns[calls++].opened;
      seen.push(await outcomeOf(() => readSingleton('settings')));
      return {};
    };
    container.bindSingleton('client').toService(create, { inject: ['settings'] });
    failing(container, ['settings'], { times: 1 });

    const failed = rejection(container.start());
    await elapse();
    await failed;
    const started = container.start();
    for (const turn of turns) await tick().then(turn.open);
    await started;
    expect(seen).toEqual(['NOT_STARTED', 'settings 1']);
  }));

test("a service that arrives late from a failed start is closed, and does not replace the next start's", () =>
  withHeldWaits(async (elapse) => {
    const [first, closed] = [gate(), [] as number[]];
    let made = 0;
    const container = new SingletonContainer();
    container
      .bind('socket')
      .toDynamicValue(async (_, id = ++made) => (id === 1 && (await first.opened), { id }))
      .inSingletonScope()
      .onDeactivation(({ id }) => void closed.push(id));
    container.bindSingleton('pool').toService((socket) => ({ socket }), { inject: ['socket'] });
    failing(container, [], { times: 1 });

    const failed = rejection(container.start());
    await elapse();
    await failed;
    await container.start();
    first.open();
    await tick();
    expect([await container.getAsync('socket'), closed]).toEqual([{ id: 2 }, [1]]);
  }));

test('a singleton whose value was refused counts as not loaded', async () => {
  const values = [{ pending: Promise.resolve() }, { url: 'test' }];
  const container = new SingletonContainer();
  container.bindSingleton('settings').toData(() => values.shift());
  expect((await rejection(container.start())).code).toBe('NOT_DATA');

  expect(codeOf(() => container.get('settings'))).toBe('NOT_STARTED');
  expect((await container.createScope().loadSingletons()).get('settings')).toEqual({ url: 'test' });
});

test('a failed start leaves open a service that was built before it, though one of its singletons injected that', async () => {
  const closed: string[] = [];
  const container = new SingletonContainer();
  container
    .bind('socket')
    .toDynamicValue(() => ({}))
    .inSingletonScope()
    .onDeactivation(() => void closed.push('socket'));
  const socket = container.get('socket');
  for (const name of ['pool', 'cache'])
    container
      .bindSingleton(name)
      .toService(() => ({}), { inject: ['socket'], dispose: () => closed.push(name) });
  failing(container, ['pool', 'cache']);

  await rejection(container.start());
  expect(closed).toEqual(['cache', 'pool']);
  expect(container.get('socket')).toBe(socket);
});

test("a child's copy that holds a service of a failed start is built again", async () => {
  const container = new SingletonContainer();
  container.bind('socket').to(injecting()).inSingletonScope();
  container.bind('page').to(injecting('socket', 'user')).inSingletonScope();
  const child = container.createChild().override('user', 'ann');
  let early;
  container
    .bindSingleton('pool')
    .toService(() => ((early ??= child.get('page')), {}), { inject: ['socket'] });
  failing(container, ['pool'], { times: 1 });

  await rejection(container.start());
  await container.start();
  expect(early.parts[0]).not.toBe(container.get('socket'));
  expect(child.get<any>('page').parts[0]).toBe(container.get('socket'));
});

test('a failed load keeps the services that a scope had built, which go on with the database of before', async () => {
  const { container, closed } = await openShop();
  const child = container.createChild();
  child.bindScoped('audit').to(injecting(Db), { dispose: () => closed.push('audit') });
  failing(child, [Db]);
  const scope = child.createScope().override(Settings, 'url', 'test pool');
  const audit = scope.get<any>('audit');

  expect((await rejection(scope.loadSingletons('server'))).code).toBe('LOAD_FAILED');
  expect(closed).toEqual(['test pool']);
  expect(scope.get('audit')).toBe(audit);
  expect([audit.parts[0].query(), scope.get(Repo).save()]).toEqual(['pool', 'pool']);
});

test('a failed load leaves in force what an earlier load gave', async () => {
  let loads = 0;
  const { container } = await openShop();
  const child = container.createChild();
  child.bindSingleton('orders').toService(() => ({ load: ++loads }), { inject: [Db] });
  failing(child, ['orders']);
  const scope = await child.createScope().loadSingletons('orders');

  await rejection(scope.override(Settings, 'url', 'test pool').loadSingletons('server'));
  expect([loads, scope.get<any>('orders').load]).toEqual([2, 1]);
});

test("a load does not run a key's default again", async () => {
  let calls = 0;
  const Limit = singletonKey('Limit', { default: () => ++calls });
  const container = new SingletonContainer();
  container.bindSingleton('limiter').toService((limit) => ({ limit }), { inject: [Limit] });
  const scope = await container.createScope().loadSingletons();
  expect([scope.get<any>('limiter').limit, container.get(Limit), calls]).toEqual([1, 1, 1]);
});

test('after a load, a start still lets a factory read only what it injects', async () => {
  const child = new SingletonContainer().createChild();
  child.bindSingleton('a').toData(() => 'a');
  child.bindSingleton('other').toData(() => 'other');
  child.bindSingleton('b').toData((a) => `${a}b`, { inject: ['a'] });
  child.bindSingleton('c').toData(() => tick().then(() => readSingleton('other')), { inject: ['b'] });
  await child.loadSingletons('a');
  expectFault((await rejection(child.start())).cause, 'NOT_STARTED', 'Add other to the inject list of c');
});

test('a singleton may inject a scoped followScope service that injects it in turn', async () => {
  const container = new SingletonContainer();
  container.bindSingleton('repo').toService((unit) => ({ unit: () => unit.name() }), { inject: ['unit'] });
  container
    .bindScoped('unit')
    .toService(() => ({ name: () => 'unit' }), { inject: ['repo'], followScope: true });
  await container.start();
  const scope = container.createScope();
  expect(scope.run(() => scope.get<any>('repo').unit())).toBe('unit');
});

test('of the services that others get during a failed start, only those built from its own are closed', async () => {
  const [arrived, closed] = [gate(), [] as string[]];
  const container = new SingletonContainer();
  const bind = (name, create, inject: string[] = []) =>
    container
      .bind(name)
      .toResolvedValue(create, inject)
      .inSingletonScope()
      .onDeactivation(() => void closed.push(name));
  bind('socket', () => ({}));
  bind('clock', () => ({}));
  bind('audit', () => ({}), ['socket', 'clock']);
  container
    .bind('cache')
    .toDynamicValue((context) => arrived.opened.then(() => ({ socket: context.get('socket') })))
    .inSingletonScope()
    .onDeactivation(() => void closed.push('cache'));
  const mayFail = gate();
  container
    .bindSingleton('server')
    .toService(() => mayFail.opened.then(() => Promise.reject(new Error('down'))), { inject: ['socket'] });

  // This one begins before the start, and takes the start's socket later.
  const cache = container.getAsync('cache');
  const failed = rejection(container.start());
  await tick();
  arrived.open();
  await cache;
  container.get('audit');
  mayFail.open();
  await failed;
  expect(closed).toEqual(['audit', 'cache', 'socket']);
});
