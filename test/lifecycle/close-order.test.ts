import { preDestroy } from 'inversify';
import { fromSingleton, readSingleton, SingletonContainer } from 'safer-singletons';
import { codeOf, gate, injecting, tick } from '../support.js';

type Bind = (container: any, key: string, log: string[], uses?: string) => unknown;

function withField(uses) {
  class Holder {}
  if (uses) (fromSingleton<any>(uses) as any)(Holder.prototype, 'used');
  return new Holder();
}

const ordinary = (syntax, key, log) => syntax.inSingletonScope().onDeactivation(() => void log.push(key));
const closing = (key, log) => ({ dispose: () => void log.push(key) });

const dependents: [string, Bind][] = [
  [
    'a singleton that injects',
    (container, key, log, uses) =>
      container.bindSingleton(key).toService(() => ({}), { ...closing(key, log), inject: [uses] }),
  ],
  [
    'a singleton whose field reads',
    (container, key, log, uses) =>
      container.bindSingleton(key).toService(() => withField(uses), closing(key, log)),
  ],
  [
    'a class that injects',
    (container, key, log, uses) => ordinary(container.bind(key).to(injecting(uses)), key, log),
  ],
  [
    'a class whose field reads',
    (container, key, log, uses) => ordinary(container.bind(key).to(withField(uses).constructor), key, log),
  ],
  [
    'a dynamic value that gets',
    (container, key, log, uses) =>
      ordinary(
        container.bind(key).toDynamicValue(({ get }) => ({ used: get(uses) })),
        key,
        log,
      ),
  ],
  [
    'a dynamic value whose field reads',
    (container, key, log, uses) =>
      ordinary(
        container.bind(key).toDynamicValue(() => withField(uses)),
        key,
        log,
      ),
  ],
];

const dependencies: [string, Bind][] = [
  [
    'a slow singleton',
    (container, key, log) =>
      container.bindSingleton(key).toService(() => tick().then(() => ({})), closing(key, log)),
  ],
  [
    'an ordinary service',
    (container, key, log) =>
      ordinary(
        container.bind(key).toDynamicValue(() => ({})),
        key,
        log,
      ),
  ],
];

const links: [string, (container) => string][] = [
  ['directly', () => 'database'],
  ['through an alias', (container) => (container.bind('link').toService('database'), 'link')],
  [
    'through a service with nothing to close',
    (container) => (container.bind('link').to(withField('database').constructor).inSingletonScope(), 'link'),
  ],
];

describe.each(dependents)('%s', (_, bindDependent) => {
  describe.each(dependencies)('%s', (_, bindDependency) => {
    test.each(links)('%s closes first, whichever is bound and built first', async (_, link) => {
      for (const order of [
        ['queue', 'database'],
        ['database', 'queue'],
      ]) {
        const log = [];
        const container = new SingletonContainer();
        const uses = link(container);
        for (const key of order)
          (key === 'queue' ? bindDependent : bindDependency)(container, key, log, uses);
        await container.start();
        for (const key of order) container.get(key);
        await container.dispose();
        expect(log).toEqual(['queue', 'database']);
      }
    });
  });
});

describe('a service that reaches another through an injected factory', () => {
  const asks: [string, (context) => () => unknown, string?][] = [
    ['get', (context) => () => context.get('database')],
    ['getAll', (context) => () => context.getAll('database')],
    ['getAsync', (context) => () => context.getAsync('database')],
    ['getAllAsync', (context) => () => context.getAllAsync('database')],
    ['get after an await', (context) => async () => (await tick(), context.get('database'))],
    ['a transient service', (context) => () => context.get('writer')],
    ['a name', (context) => () => context.get('database', { name: 'main' }), 'main'],
    [
      'the second of two names',
      (context) => () => ['spare', 'main'].map((name) => context.get('database', { name, optional: true })),
      'main',
    ],
  ];

  function application(log, factory, name?) {
    const container = new SingletonContainer();
    container.bind('session').toConstantValue('guest');
    const database = container
      .bind('database')
      .toResolvedValue(() => (log.push('open'), {}), ['session'])
      .inSingletonScope();
    (name ? database.whenNamed(name) : database).onDeactivation(() => void log.push('database'));
    container.bind('writer').to(injecting('database'));
    container.bind<any>('connect').toFactory(factory);
    container
      .bind<any>('queue')
      .toResolvedValue((connect) => ({ connect }), ['connect', 'session'])
      .inSingletonScope()
      .onDeactivation(async ({ connect }) => void (await connect(), log.push('queue')));
    return container;
  }

  describe.each(['the container', 'createScope', 'createChild'])('in %s', (where) => {
    test.each(asks)(
      'closes first, once the factory has asked by %s',
      async (_, factory, name = undefined) => {
        const log = [];
        const container = application(log, factory, name);
        const scope = container[where]?.().override('session', 'ann') ?? container;
        await scope.get('queue').connect();
        await scope.dispose();
        expect(log).toEqual(['open', 'queue', 'database']);
      },
    );
  });

  test('stays shared with a scope that overrides what the factory asked for', () => {
    const container = application([], (context) => () => context.get('database'));
    container.bind('user').to(injecting('connect')).inSingletonScope();
    const user = container.get('user');
    container.get<any>('connect')();
    expect(container.createScope().override('database', {}).get('user')).toBe(user);
  });

  test('is not ordered by a get outside the calls of the factory', async () => {
    const log = [];
    const container = new SingletonContainer();
    let kept;
    container.bind<any>('connect').toFactory((context) => ((kept = context), () => {}));
    ordinary(container.bind('queue').to(injecting('connect')), 'queue', log);
    ordinary(
      container.bind('other').toDynamicValue(() => ({})),
      'other',
      log,
    );
    container.get('queue');
    container.get<any>('connect')();
    kept.get('other');
    await container.dispose();
    expect(log).toEqual(['other', 'queue']);
  });
});

test('where nothing orders two, ordinary services close before singletons, the last finished first', async () => {
  const log = [];
  const container = new SingletonContainer();
  for (const key of ['a', 'b', 'c'])
    ordinary(
      container.bind(key).toDynamicValue(() => ({})),
      key,
      log,
    );
  container.bindSingleton('slow').toService(() => tick().then(() => ({})), closing('slow', log));
  container.bindSingleton('quick').toService(() => ({}), closing('quick', log));
  container.get('b');
  await container.start();
  container.get('c');
  container.get('a');
  await container.dispose();
  expect(log).toEqual(['a', 'c', 'b', 'slow', 'quick']);
});

test('fields that read each other make no cycle, and an injection among them decides', async () => {
  const log = [];
  const container = new SingletonContainer();
  container.bindSingleton('base').toService(() => tick().then(() => ({})), closing('base', log));
  container.bindSingleton('c').toService(() => withField('base'), { ...closing('c', log), inject: ['b'] });
  container.bindSingleton('b').toService(() => ({}), { ...closing('b', log), inject: ['a'] });
  container.bindSingleton('a').toService(() => withField('c'), closing('a', log));
  await container.start();
  await container.dispose();
  expect(log).toEqual(['c', 'b', 'a', 'base']);
});

test('a chain of 5,000 singletons loads and closes in order', async () => {
  const log = [];
  const container = new SingletonContainer();
  const keys = Array.from({ length: 5000 }, (_, index) => `service${index}`);
  keys.forEach((key, index) =>
    container
      .bindSingleton(key)
      .toService(() => ({}), { ...closing(key, log), inject: keys.slice(index + 1, index + 2) }),
  );
  await container.start();
  await container.dispose();
  expect(log).toEqual(keys);
});

test('a service that a disposer is the first to use is opened once, and closed before what it uses', async () => {
  const log: string[] = [];
  const container = new SingletonContainer();
  container.bindSingleton('database').toService(() => ({}), closing('database', log));
  ordinary(
    container.bind('audit').toResolvedValue(() => (log.push('open audit'), {}), ['database']),
    'audit',
    log,
  );
  container
    .bindSingleton('queue')
    .toService(() => withField('audit'), { dispose: (queue: any) => void queue.used });
  await container.start();
  await container.dispose();
  expect(log).toEqual(['open audit', 'audit', 'database']);
});

test('a service that has closed is not built anew for a disposer that asks for it unseen', async () => {
  const log: string[] = [];
  const container = new SingletonContainer();
  ordinary(
    container.bind('database').toDynamicValue(() => log.push('open')),
    'close',
    log,
  );
  container.bindSingleton('queue').toService(() => ({}), {
    dispose: () => void log.push(codeOf(() => container.get('database'))),
  });
  await container.start();
  container.get('database');
  await container.dispose();
  expect(log).toEqual(['open', 'close', 'DISPOSED']);
});

test('a service with nothing to close is still there for a disposer, though it was pending', async () => {
  const { opened, open } = gate();
  const seen: unknown[] = [];
  const container = new SingletonContainer();
  container
    .bind('cache')
    .toDynamicValue(() => opened)
    .inSingletonScope();
  container
    .bindSingleton('queue')
    .toService(() => ({}), { dispose: () => void seen.push(container.get('cache')) });
  await container.start();
  void container.getAsync('cache');
  const disposed = container.dispose();
  open('cache');
  await disposed;
  expect(seen).toEqual(['cache']);
});

test.each(['createScope', 'createChild'])(
  '%s() closes its copies in order, outdated ones too',
  async (make) => {
    const log: string[] = [];
    const container = new SingletonContainer();
    class Transaction {
      user = readSingleton<any>('user');
      @preDestroy() close() {
        log.push(`transaction of ${this.user}`);
      }
    }
    container.bind(Transaction).toSelf().inSingletonScope();
    class Outbox {
      @fromSingleton(Transaction) declare readonly transaction;
      @preDestroy() close() {
        log.push('outbox');
      }
    }
    container.bind('user').toConstantValue('guest');
    container.bind(Outbox).toSelf().inSingletonScope();
    container.get(Transaction);

    const scope = container[make]().override('user', 'ann');
    scope.get(Outbox);
    scope.get(Transaction);
    scope.override('user', 'bob').get(Transaction);
    await scope.dispose();
    expect(log).toEqual(['outbox', 'transaction of bob', 'transaction of ann']);
  },
);

test('a service that an earlier disposer unbinds is deactivated once', async () => {
  const log = [];
  const container = new SingletonContainer();
  ordinary(
    container.bind('database').toDynamicValue(() => ({})),
    'database',
    log,
  );
  container
    .bind('queue')
    .toConstantValue({})
    .onDeactivation(() => container.unbind('database'));
  container.get('database');
  container.get('queue');
  await container.dispose();
  expect(log).toEqual(['database']);
});

test.each<[string, (container) => unknown]>([
  [
    'a constant that it injects',
    (it) => (it.bind('repo').toConstantValue(withField('database')), injecting('repo')),
  ],
  [
    'its own class',
    () => {
      class Queue {
        @fromSingleton<any>('database') static readonly database;
      }
      return Queue;
    },
  ],
])('a service closes before what is read by a field of %s', async (_, make) => {
  const log = [];
  const container = new SingletonContainer();
  ordinary(
    container.bind('database').toDynamicValue(() => ({})),
    'database',
    log,
  );
  ordinary(container.bind('queue').to(make(container) as any), 'queue', log);
  for (const key of ['queue', 'database']) container.get(key);
  await container.dispose();
  expect(log).toEqual(['queue', 'database']);
});

/** Each of a scope's three copies holds the one before, and the middle one has nothing to close. */
function layered() {
  const log: string[] = [];
  const container = new SingletonContainer();
  container
    .bind('pool')
    .toDynamicValue(() => ({}))
    .inSingletonScope();
  ordinary(container.bind('database').to(injecting('pool', 'user')), 'database', log);
  container.bind('mapper').to(injecting('database')).inSingletonScope();
  ordinary(container.bind('repo').to(injecting('mapper')), 'repo', log);
  const child = container.createChild().override('user', 'ann');
  child.get('repo');
  return { log, container, child };
}

test.each<[string, (family) => unknown]>([
  ['its parent was disposed', ({ container }) => container.dispose()],
  ['it overrode what they hold', ({ child }) => child.override('database', {})],
  ['it overrode what lies between them', ({ child }) => child.override('mapper', {})],
  ['it rebound what they hold', ({ child }) => child.rebind('database').toConstantValue({})],
])("a child's copies close in order after %s", async (_, change) => {
  const family = layered();
  await change(family);
  await family.child.dispose();
  expect(family.log).toEqual(['repo', 'database']);
});
