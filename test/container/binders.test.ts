import { jest } from '@jest/globals';
import { inject, injectable, multiInject, named, optional, postConstruct, preDestroy } from 'inversify';
import { fromSingleton, SingletonContainer } from 'safer-singletons';
import { codeOf, injecting, read, rejection, thrown, tick, warningsOf } from '../support.js';
import { as, Cache, expectFault, Mailer, reading, Session, Settings, shop } from '../wiring.js';

describe.each(['bindSingleton', 'bindScoped'])('a class bound with %s', (bind) => {
  /** Starts the shop with more bindings, and gives a scope below it and a way to close both. */
  async function opened(wire) {
    const { container } = shop();
    wire(container);
    await container.start();
    const scope = container.createScope();
    return { scope, close: () => scope.dispose().then(() => container.dispose()) };
  }

  test('gets the @injects of its constructor and of its properties', async () => {
    @injectable()
    class Report {
      @inject(Mailer) declare mailer;
      constructor(@inject(Settings) readonly settings) {}
      describe() {
        return [this.settings.locale, this.mailer.send()];
      }
    }
    const { scope } = await opened((it) => (it[bind](Report).toSelf(), it[bind]('report').to(Report)));
    for (const key of [Report, 'report']) expect(scope.get<any>(key).describe()).toEqual(['en', 'sent']);
    expect(scope.get(Report)).toBeInstanceOf(Report);
  });

  test('gets named, optional and multiple injections', async () => {
    @injectable()
    class Host {
      parts: unknown[];
      constructor(
        @inject('plugin') @named('b') one,
        @inject('absent') @optional() none,
        @multiInject('hook') all,
      ) {
        this.parts = [one, none, all];
      }
    }
    const { scope } = await opened((it) => {
      for (const name of 'ab') it.bind('plugin').toConstantValue(name).whenNamed(name);
      for (const name of 'xy') it.bind('hook').toConstantValue(name);
      it[bind](Host).toSelf();
    });
    expect(scope.get(Host).parts).toEqual(['b', undefined, ['x', 'y']]);
  });

  test('has its async @postConstruct awaited, and its @preDestroy called once', async () => {
    const log: string[] = [];
    @injectable()
    class Client {
      @postConstruct() async connect() {
        await tick();
        log.push('connected');
      }
      @preDestroy() async close() {
        await tick();
        log.push('closed');
      }
    }
    const { scope, close } = await opened((it) => it[bind](Client).toSelf());
    await scope.getAsync(Client);
    expect(log).toEqual(['connected']);
    await close();
    expect(log).toEqual(['connected', 'closed']);
  });

  test('is closed once if its @preDestroy method is its dispose method', async () => {
    const closed = jest.fn();
    class Client {
      @preDestroy() dispose() {
        closed();
      }
    }
    const { scope, close } = await opened((it) => it[bind](Client).toSelf());
    scope.get(Client);
    await close();
    expect(closed).toHaveBeenCalledTimes(1);
  });

  test('closes by the dispose option or by its own method, before what it injects', async () => {
    const log: string[] = [];
    class Base {
      [Symbol.dispose]() {
        log.push('base');
      }
    }
    const { scope, close } = await opened((it) => {
      it[bind]('top').to(injecting(Base), { dispose: () => tick().then(() => log.push('top')) });
      it[bind](Base).toSelf();
    });
    scope.get('top');
    await close();
    expect(log).toEqual(['top', 'base']);
  });

  test.each<[string, (binder) => unknown]>([
    ['toSelf() for a key that is no class', (binder) => binder.toSelf()],
    ['to() with no class', (binder) => binder.to(undefined)],
    ['toService() with no function', (binder) => binder.toService({})],
    ['toData() with no function', (binder) => binder.toData({})],
  ])('refuses %s', (_, mistake) => {
    expectFault(
      thrown(() => mistake(new SingletonContainer()[bind]('report'))),
      'LOAD_FAILED',
      'report',
    );
  });

  test.each(['bind', 'bindSingleton', 'bindScoped'])('cannot be bound again with %s', (again) => {
    const container = new SingletonContainer();
    container[bind](Cache).to(injecting());
    const to = again === 'bind' ? 'toDynamicValue' : 'toService';
    expectFault(
      thrown(() => container[again](Cache)[to](() => ({}))),
      'ALREADY_BOUND',
      'Cache',
    );
    expect(container.isBound(Cache)).toBe(true);
  });
});

describe('a singleton class', () => {
  test('is one, whatever a scope overrides, and its field follows the caller', async () => {
    class Limiter {
      @fromSingleton(Mailer) declare readonly mailer;
      hits = 0;
      hit() {
        return [++this.hits, this.mailer.send()];
      }
    }
    const { container } = shop();
    container.bindSingleton(Limiter).toSelf();
    await container.start();
    const hits = ['a', 'b', 'c'].map((name) => {
      const scope = container.createScope().override(Mailer, { send: () => name });
      return scope.run(() => scope.get(Limiter).hit());
    });
    expect(hits).toEqual([
      [1, 'a'],
      [2, 'b'],
      [3, 'c'],
    ]);
  });

  test('is built by start(), and is behind a facade that takes expose', async () => {
    class Counter {
      count = 0;
      secret = 'hidden';
    }
    const container = new SingletonContainer();
    container.bindSingleton(Counter).toSelf({ expose: ['count'] });
    container.bindSingleton('bare').to(Counter, { facade: false });
    expect(codeOf(() => container.get(Counter))).toBe('NOT_STARTED');
    await container.start();
    expect(() => container.get(Counter).count++).toThrow(/read-only/);
    expect([container.get(Counter).secret, ++container.get<any>('bare').count]).toEqual([undefined, 1]);
  });

  test('is built after the singletons that its fields name, inherited fields too', async () => {
    class Eager extends reading(Settings, 'locale') {
      @fromSingleton<any>('slow') declare readonly slow;
      captured = [this.value, this.slow];
    }
    const container = new SingletonContainer();
    container.bindSingleton(Eager).toSelf();
    container.bindSingleton('slow').toData(() => tick().then(() => 'loaded'));
    container.bindSingleton(Settings).toData(() => tick().then(() => ({ locale: 'en' })));
    await container.start();
    expect(container.get(Eager).captured).toEqual(['en', 'loaded']);
  });

  test('may name another in a field that names it back, which is the way out of a CYCLE', async () => {
    const container = new SingletonContainer();
    container.bindSingleton('users').to(
      class extends reading('orders', 'count') {
        count = 3;
      },
    );
    container.bindSingleton('orders').to(
      class extends reading('users', 'count') {
        count = 7;
      },
    );
    await container.start();
    expect([read(container, 'users', 'value'), read(container, 'orders', 'value')]).toEqual([7, 3]);
  });

  test('may have a field on a scoped key, and on a key that only scopes set', async () => {
    const { container } = shop();
    container.bindSingleton('who').to(reading(Session, 'user'));
    container.bindSingleton('trace').to(reading('traceId'));
    await container.start();
    const scope = as('ann')(container.createScope()).override('traceId', 7);
    expect(scope.run(() => ['who', 'trace'].map((key) => container.get<any>(key).value))).toEqual(['ann', 7]);
  });

  test('whose @postConstruct fails fails the start', async () => {
    class Client {
      @postConstruct() async connect() {
        throw new Error('refused');
      }
    }
    const container = new SingletonContainer();
    container.bindSingleton(Client).toSelf();
    const error = await rejection(container.start());
    expectFault(error, 'LOAD_FAILED', 'Client');
    expect(`${error.cause.message} ${error.cause.cause?.message}`).toContain('refused');
  });
});

test('a scoped class is one for each scope, handed over itself, with fields that read that scope', () => {
  const Controller = reading(Session, 'user');
  const { container } = shop();
  container.bindScoped(Controller).toSelf();
  const [ann, bob] = ['ann', 'bob'].map((user) => as(user)(container.createScope()));
  ann.get(Controller).visits = 1;
  expect([ann, bob].map((scope) => [scope.get(Controller).value, scope.get(Controller).visits])).toEqual([
    ['ann', 1],
    ['bob', undefined],
  ]);
});

test.each(['onStart', 'callbacks', 'dispse'])(
  'the option %s of a scoped service warns that it does nothing',
  async (name) => {
    const binder: any = new SingletonContainer().bindScoped(Cache);
    expect(await warningsOf(() => binder.toService(() => ({}), { [name]: [] }))).toEqual([
      expect.stringMatching(new RegExp(`Cache.*${name}`)),
    ]);
  },
);

test('the new options do not warn', async () => {
  const container = new SingletonContainer();
  const warnings = await warningsOf(() => {
    container.bindSingleton('a').toService(() => ({}), { followScope: true, callbacks: [], onStart() {} });
    container
      .bindSingleton('b')
      .to(injecting(), { followScope: true, callbacks: [], onStart() {}, dispose() {} });
    container.bindScoped('c').toService(() => ({}), { inject: [], followScope: true, dispose() {} });
    container.bindScoped('d').toInput({ facade: false });
  });
  expect(warnings).toEqual([]);
});
