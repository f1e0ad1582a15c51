// Checks the README's comparison on the peers themselves, each with declared lifetimes, and awilix in strict mode.
import 'reflect-metadata';
import { asFunction, asValue, createContainer } from 'awilix';
import { Container } from 'inversify';
import { SingletonContainer } from 'safer-singletons';
import { container as tsyringe, inject, injectable, Lifecycle } from 'tsyringe';
import { tick } from '../support.js';
import { readPage } from './markdown.js';

const SERVICES = [
  ['pool', 'settings'],
  ['queue', 'pool'],
];

/** Answers with the URL of the settings or the service that it was given. */
class Service {
  constructor(private readonly need) {}
  url() {
    return typeof this.need.url === 'function' ? this.need.url() : this.need.url;
  }
}

/**
 * Each makes an application of `settings`, a `pool` made from them, and a `queue` that uses the pool. `inScope` calls
 * `use` in a scope that has its own value for one key.
 */
const contenders: Record<string, (close: (name: string) => Promise<void>) => Promise<any>> = {
  async 'safer-singletons'(close) {
    const root = new SingletonContainer();
    root.bindSingleton('settings').toData(() => ({ url: 'live' }));
    for (const [name, need] of SERVICES) {
      const options = { inject: [need], followScope: name === 'pool', dispose: () => close(name) };
      root.bindSingleton(name).toService((it) => new Service(it), options);
    }
    await root.start();
    return {
      get: (key) => root.get(key),
      inScope: (key, value, use) =>
        root.withScope(
          (scope) => scope.override(key, value),
          (scope) => use((name) => scope.get(name)),
        ),
      dispose: () => root.dispose(),
    };
  },
  async inversify(close) {
    const root = new Container();
    root.bind('settings').toConstantValue({ url: 'live' });
    for (const [name, need] of SERVICES)
      root
        .bind(name)
        .toResolvedValue((it) => new Service(it), [need])
        .inSingletonScope()
        .onDeactivation(() => close(name));
    return {
      get: (key) => root.get(key),
      inScope(key, value, use) {
        const child = new Container({ parent: root });
        child.bind(key).toConstantValue(value);
        return use((name) => child.get(name));
      },
      dispose: () => root.unbindAllAsync(),
    };
  },
  async awilix(close) {
    const root = createContainer<any>({ strict: true }).register('settings', asValue({ url: 'live' }));
    for (const [name, need] of SERVICES) {
      const service = asFunction((cradle: any) => new Service(cradle[need]));
      root.register({ [name]: service.singleton().disposer(() => close(name)) });
    }
    return {
      get: (key) => root.resolve(key),
      inScope(key, value, use) {
        const scope = root.createScope().register(key, asValue(value));
        return use((name) => scope.resolve(name));
      },
      dispose: () => root.dispose(),
    };
  },
  async tsyringe(close) {
    const root = tsyringe.createChildContainer().register('settings', { useValue: { url: 'live' } });
    for (const [name, need] of SERVICES) {
      class Closable extends Service {
        dispose = () => close(name);
      }
      inject(need)(Closable, undefined, 0);
      injectable()(Closable);
      root.register(name, { useClass: Closable }, { lifecycle: Lifecycle.Singleton });
    }
    return {
      get: (key) => root.resolve(key),
      inScope(key, useValue, use) {
        const child = root.createChildContainer().register(key, { useValue });
        return use((name) => child.resolve(name));
      },
      dispose: () => root.dispose(),
    };
  },
};

const facts: Record<string, (make) => Promise<boolean>> = {
  async 'A reader cannot change shared data'(make) {
    return !Reflect.set((await make()).get('settings'), 'url', 'changed');
  },
  async "A request's value stays out of a singleton that it asks for first"(make) {
    const application = await make();
    await application.inScope('settings', { url: 'request' }, (get) => get('pool').url());
    return application.get('pool').url() === 'live';
  },
  async 'A transaction reaches a singleton that is built already'(make) {
    const application = await make();
    expect(application.get('queue').url()).toBe('live');
    const transaction = new Service({ url: 'transaction' });
    return (await application.inScope('pool', transaction, (get) => get('queue').url())) === 'transaction';
  },
  async 'A service has closed before what it uses begins to'(make) {
    const log: string[] = [];
    const application = await make(async (name) => {
      log.push(name);
      await tick();
      log.push(name);
    });
    application.get('queue');
    await application.dispose();
    expect(log).toHaveLength(4);
    return `${log}` === 'queue,queue,pool,pool';
  },
};

const rows = readPage('README.md')
  .split('\n')
  .map((line) =>
    line
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim()),
  );

test.each(Object.keys(facts))('%s', async (fact) => {
  const [, ...names] = rows.find((cells) => cells.includes('awilix'))!;
  const answers = await Promise.all(names.map((name) => facts[fact](contenders[name])));
  expect(rows.find(([first]) => first === fact)).toEqual([fact, ...answers.map((is) => (is ? 'Yes' : 'No'))]);
});
