import { jest } from '@jest/globals';
import { readSingleton, SingletonContainer, singletonKey, withOverrides } from 'safer-singletons';
import { createTestContainer } from 'safer-singletons/testing';
import { codeOf, gate, injecting, rejection, thrown, tick, warningsOf } from '../support.js';
import {
  as,
  connection,
  expectFault,
  Mailer,
  on,
  openShop,
  Pool,
  reading,
  Repo,
  Settings,
  shop,
  Unit,
} from '../wiring.js';

describe.each<[string, (container) => any]>([
  ['a scope', (container) => container.createScope()],
  ['a child', (container) => container.createChild()],
  ['the test container', createTestContainer],
])('loadSingletons on %s', (_, below) => {
  const onTestDatabase = (container) => below(container).override(Settings, 'url', 'test');

  test('builds the named singletons and what they inject on its values, and nothing else anywhere', async () => {
    const { container } = shop();
    const scope = onTestDatabase(container);
    await scope.loadSingletons(Repo);
    expect([scope.get(Repo).save(), scope.get(Settings)]).toEqual(['test', { url: 'test', locale: 'en' }]);
    expect([codeOf(() => scope.get(Mailer)), codeOf(() => container.get(Pool))]).toEqual([
      'NOT_STARTED',
      'NOT_STARTED',
    ]);
  });

  test('builds all by default, each once, behind its facade', async () => {
    const { container, closed } = shop();
    const scope = onTestDatabase(container);
    await Promise.all([scope.loadSingletons(), scope.loadSingletons(Repo)]);
    await scope.loadSingletons(Pool);
    expect([scope.get(Repo).save(), scope.get(Mailer).send()]).toEqual(['test', 'sent']);
    expect(() => (scope.get(Pool).name = 'other')).toThrow(/read-only/);
    await scope.dispose();
    expect(closed).toEqual(['test']);
  });

  test('skips a key that is overridden whole, and what only that key injects', async () => {
    const { container, closed } = shop();
    const scope = below(container).override(Pool, connection('double'));
    await scope.loadSingletons(Repo, Pool);
    expect([scope.get(Repo).save(), codeOf(() => scope.get(Settings))]).toEqual(['double', 'NOT_STARTED']);
    await scope.dispose();
    expect(closed).toEqual([]);
  });

  test("reuses the parent's values that no override reaches, and closes only its own", async () => {
    const { container, closed } = await openShop();
    const scope = onTestDatabase(container);
    await scope.loadSingletons();
    expect(scope.get(Mailer)).toBe(container.get(Mailer));
    expect([
      scope.get(Pool).query(),
      scope.run(() => readSingleton(Repo).save()),
      container.get(Pool).query(),
    ]).toEqual(['test', 'test', 'pool']);
    await scope.dispose();
    expect([closed, container.get(Repo).save()]).toEqual([['test'], 'pool']);
  });

  test('builds nothing under a started parent if it overrides nothing', async () => {
    const { container } = await openShop();
    const scope = below(container);
    await scope.loadSingletons();
    expect(scope.get(Pool)).toBe(container.get(Pool));
  });

  test('follows an override through ordinary bindings, and through the fields of a class', async () => {
    const { container } = shop();
    container.bind('helper').to(injecting(Pool)).inSingletonScope();
    container
      .bindSingleton('orders')
      .toService((helper: any) => ({ where: helper.parts[0].name }), { inject: ['helper'] });
    container.bindSingleton('eager').to(
      class extends reading(Settings, 'url') {
        where = this.value;
      },
    );
    await container.start();
    const scope = onTestDatabase(container);
    await scope.loadSingletons('orders', 'eager');
    expect(['orders', 'eager'].map((key) => [scope.get(key).where, container.get<any>(key).where])).toEqual([
      ['test', 'pool'],
      ['test', 'pool'],
    ]);
  });

  test('acts as its override: for the scopes below, their jobs and their copies', async () => {
    const { container, closed } = await openShop();
    container.bind('shared').to(injecting(Pool)).inSingletonScope();
    container.get('shared');
    const scope = onTestDatabase(container);
    expect(scope.get(Pool).query()).toBe('pool');
    await scope.loadSingletons();
    expect([scope.createScope().get(Pool).query(), scope.get('shared').parts[0].query()]).toEqual([
      'test',
      'test',
    ]);
    const save = () => readSingleton(Unit).save();
    expect(
      await scope.withScope(as('ann'), async () => [save(), await withOverrides(on('tx'), save)]),
    ).toEqual(['test', 'tx']);
    await scope.dispose();
    expect(closed).toEqual(['unit of ann', 'test']);
  });

  test('keeps an override of a part on top of what it loads, and lets a later override win', async () => {
    const scope = below(shop().container).override(Mailer, 'retries', 3);
    await scope.loadSingletons(Mailer);
    expect([scope.get(Mailer).send(), scope.get(Mailer).retries]).toEqual(['sent', 3]);
    expect(
      scope
        .override(Mailer, { send: () => 'double' })
        .get(Mailer)
        .send(),
    ).toBe('double');
  });

  test('is all or nothing, and may be tried again', async () => {
    const { container, closed } = shop();
    const cause = new Error('locked');
    container
      .bindSingleton('migrations')
      .toData(jest.fn<any>().mockRejectedValueOnce(cause).mockResolvedValue('done'), { inject: [Pool] });
    const scope = onTestDatabase(container);
    const error = await rejection(scope.loadSingletons());
    expectFault(error, 'LOAD_FAILED', 'migrations');
    expect([error.cause, closed, codeOf(() => scope.get(Pool))]).toEqual([cause, ['test'], 'NOT_STARTED']);
    await scope.loadSingletons();
    expect(scope.get('migrations')).toBe('done');
  });

  test('that fails keeps what an earlier call loaded', async () => {
    const { container, closed } = shop();
    container.bindSingleton('bad').toData(() => Promise.reject(new Error('no')), { inject: [Pool] });
    const scope = onTestDatabase(container);
    await scope.loadSingletons(Pool);
    await rejection(scope.loadSingletons('bad'));
    expect([closed, scope.get(Pool).query()]).toEqual([[], 'test']);
  });

  test('runs no onStart', async () => {
    const onStart = jest.fn();
    const container = new SingletonContainer();
    container.bindSingleton('server').toService(() => ({ port: 80 }), { onStart });
    const scope = below(container);
    await scope.loadSingletons();
    expect([scope.get('server').port, onStart.mock.calls]).toEqual([80, []]);
  });

  test('lets a factory read what it injects with readSingleton, after an await too', async () => {
    const { container } = shop();
    container
      .bindSingleton('url')
      .toData(async () => (await tick(), readSingleton(Settings, 'url')), { inject: [Settings] });
    await container.start();
    const scope = onTestDatabase(container);
    await scope.loadSingletons('url');
    expect(scope.get('url')).toBe('test');
  });

  test('closes what arrives after a dispose, and rejects', async () => {
    const { container, closed } = shop();
    const [began, mayEnd] = [gate(), gate()];
    container
      .bindSingleton('slow')
      .toService(() => (began.open(), mayEnd.opened), { inject: [Pool], dispose: () => closed.push('slow') });
    const scope = onTestDatabase(container);
    const loading = rejection(scope.loadSingletons());
    await began.opened;
    const disposed = scope.dispose();
    mayEnd.open({});
    await disposed;
    expect([(await loading).code, closed]).toEqual(['DISPOSED', ['slow', 'test']]);
  });

  test.each<[string, string, (container) => unknown]>([
    ['NOT_BOUND', 'wanted', () => {}],
    ['NOT_BOUND', 'absent', (it) => it.bindSingleton('wanted').toData(Object, { inject: ['absent'] })],
    ['CYCLE', 'wanted', (it) => it.bindSingleton('wanted').toData(Object, { inject: ['wanted'] })],
    ['CAPTIVE', 'Unit', (it) => it.bindSingleton('wanted').toData(Object, { inject: [Unit] })],
  ])('is %s for %s before any factory runs', async (code, name, wire) => {
    const { container, closed } = shop();
    wire(container);
    expectFault(await rejection(below(container).loadSingletons(Pool, 'wanted')), code, name);
    expect(closed).toEqual([]);
  });
});

test('two scopes that load together each get their own, and the parent can still start', async () => {
  const { container } = shop();
  const scopes = ['a', 'b'].map((url) => container.createScope().override(Settings, 'url', url));
  await Promise.all([...scopes.map((scope) => scope.loadSingletons()), container.start()]);
  expect([...scopes, container].map((it) => it.get(Repo).save())).toEqual(['a', 'b', 'pool']);
});

test('a scope reuses what the scope above it has loaded, unless its own override reaches that', async () => {
  const suite = shop().container.createChild().override(Settings, 'url', 'suite');
  await suite.loadSingletons();
  const [same, other] = [suite.createScope(), suite.createScope().override(Settings, 'url', 'other')];
  await Promise.all([same.loadSingletons(), other.loadSingletons()]);
  expect(same.get(Pool)).toBe(suite.get(Pool));
  expect(other.get(Pool).query()).toBe('other');
});

test('NOT_A_CHILD, and NOT_STARTED in a test, name loadSingletons', () => {
  const { container } = shop();
  expectFault(
    thrown(() => container.override(Settings, 'url', 'test')),
    'NOT_A_CHILD',
    'loadSingletons',
  );
  expectFault(
    thrown(() => createTestContainer(container).get(Pool)),
    'NOT_STARTED',
    'Pool',
    'loadSingletons',
  );
});

describe("a child's start()", () => {
  test.each<[string, string, (child, key) => unknown]>([
    ['a part', 'First', (child, key) => child.override(key, 'url', 'test')],
    ['the whole', 'Second', (child, key) => child.override(key, { url: 'test' })],
  ])("warns if it overrides %s of what one of its parent's singletons injects", async (_, name, change) => {
    const container = new SingletonContainer();
    container.bindSingleton(`${name}Settings`).toData(() => ({ url: 'configured' }));
    container.bindSingleton(`${name}Pool`).toService(() => ({}), { inject: [`${name}Settings`] });
    await container.start();
    const child = container.createChild();
    change(child, `${name}Settings`);
    const warnings = await warningsOf(() => child.start());
    expect(warnings).toHaveLength(1);
    for (const word of [`${name}Pool`, 'loadSingletons']) expect(warnings[0]).toContain(word);
  });

  test.each<[string, (child) => unknown]>([
    ['nothing injects what it overrides', (child) => child.override(Mailer, { send() {} })],
    ['what it overrides follows the scope', on('double')],
    ['it has loaded them', (child) => child.override(Settings, 'url', 'test').loadSingletons()],
  ])('does not warn if %s', async (_, change) => {
    const child = (await openShop()).container.createChild();
    await change(child);
    expect(await warningsOf(() => child.start())).toEqual([]);
  });
});

test.each<[string, (container) => unknown]>([
  ['a scoped class', (it) => it.bindScoped('orders').to(injecting(Repo))],
  ['an ordinary class', (it) => it.bind('orders').to(injecting(Repo))],
])('loadSingletons of %s loads the singletons that it injects', async (_, bind) => {
  const { container } = shop();
  bind(container);
  const scope = container.createScope().override(Settings, 'url', 'test');
  await scope.loadSingletons('orders');
  expect([scope.get<any>('orders').parts[0].save(), codeOf(() => scope.get(Mailer))]).toEqual([
    'test',
    'NOT_STARTED',
  ]);
});

describe('beside other work on the same child', () => {
  function wiring(open: (url) => unknown = (url) => ({ url })) {
    const container = new SingletonContainer();
    container.bindSingleton('url').toData(() => 'live');
    container.bindSingleton('client').toService(open, { inject: ['url'] });
    return container as any;
  }

  test("a failed call leaves the parent's values readable", async () => {
    const container = wiring((url) => (url === 'test' ? Promise.reject(new Error('down')) : { url }));
    await container.start();
    const child = container.createChild().override('url', 'test');
    await expect(child.loadSingletons()).rejects.toMatchObject({ code: 'LOAD_FAILED' });
    expect(child.get('client').url).toBe('live');
  });

  test("start waits for it, and then loads the child's own singletons", async () => {
    const child = wiring().createChild();
    child.bindSingleton('own').toData(() => 'loaded');
    await Promise.all([child.loadSingletons('client'), child.start()]);
    expect([child.get('client').url, child.get('own')]).toEqual(['live', 'loaded']);
  });

  test('it loads what each of several bindings of a key injects, and nothing for a default', async () => {
    const container = wiring();
    const Locale = singletonKey('Locale', { default: () => 'en' });
    container.bind('plugin').toResolvedValue((locale) => locale, [Locale]);
    container.bind('plugin').toResolvedValue(({ url }) => url, ['client']);
    container.bind('plugin').toResolvedValue((url) => url, ['url']);
    const child = await container.createChild().loadSingletons('plugin');
    expect(child.getAll('plugin')).toEqual(['en', 'live', 'live']);
  });

  test('it skips a singleton that the child has replaced with an ordinary binding', async () => {
    const child = wiring(() => Promise.reject(new Error('opened'))).createChild();
    child.bind('client').toConstantValue({ url: 'double' });
    expect((await child.loadSingletons()).get('client').url).toBe('double');
  });

  test("a started child's own singleton does not seal what it was loaded from", async () => {
    const child = wiring().createChild().override('url', 'first');
    child.bindSingleton('own').toData((url) => url, { inject: ['url'] });
    expect(await warningsOf(() => child.override('client', {}).start())).toEqual([]);
    expect([child.override('url', 'second').get('url'), child.get('own')]).toEqual(['second', 'first']);
  });
});
