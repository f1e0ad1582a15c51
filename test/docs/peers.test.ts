// Checks the README's comparison on the peers themselves, each with its default options.
import 'reflect-metadata';
import { asFunction, asValue, createContainer } from 'awilix';
import { Container } from 'inversify';
import { SingletonContainer } from 'safer-singletons';
import { container as tsyringe, inject, injectable, Lifecycle } from 'tsyringe';
import { injecting, tick } from '../support.js';
import { readPage } from './markdown.js';

/** Each makes an application of `settings`, a `pool` made from them, and a `queue` that uses the pool. */
const contenders: Record<string, (close: (name: string) => Promise<void>) => Promise<any>> = {
  async 'safer-singletons'(close) {
    const root = new SingletonContainer();
    root.bindSingleton('settings').toData(() => ({ url: 'live' }));
    bindServices(root, close);
    await root.start();
    return {
      get: (key) => root.get(key),
      getInScope: (settings, key) => root.createScope().override('settings', settings).get(key),
      dispose: () => root.dispose(),
    };
  },
  async inversify(close) {
    const root = new Container();
    root.bind('settings').toConstantValue({ url: 'live' });
    bindServices(root, close);
    return {
      get: (key) => root.get(key),
      getInScope(settings, key) {
        const child = new Container({ parent: root });
        child.bind('settings').toConstantValue(settings);
        return child.get(key);
      },
      dispose: () => root.unbindAllAsync(),
    };
  },
  async awilix(close) {
    const service = (name, need) =>
      asFunction((cradle: any) => ({ parts: [cradle[need]] }))
        .singleton()
        .disposer(() => close(name));
    const root = createContainer<any>().register({
      settings: asValue({ url: 'live' }),
      pool: service('pool', 'settings'),
      queue: service('queue', 'pool'),
    });
    return {
      get: (key) => root.resolve(key),
      getInScope: (settings, key) => root.createScope().register('settings', asValue(settings)).resolve(key),
      dispose: () => root.dispose(),
    };
  },
  async tsyringe(close) {
    const root = tsyringe.createChildContainer().register('settings', { useValue: { url: 'live' } });
    for (const [name, need] of [
      ['pool', 'settings'],
      ['queue', 'pool'],
    ]) {
      class Service extends injecting() {
        dispose = () => close(name);
      }
      inject(need)(Service, undefined, 0);
      injectable()(Service);
      root.register(name, { useClass: Service }, { lifecycle: Lifecycle.Singleton });
    }
    return {
      get: (key) => root.resolve(key),
      getInScope: (useValue, key) =>
        root.createChildContainer().register('settings', { useValue }).resolve(key),
      dispose: () => root.dispose(),
    };
  },
};

function bindServices(root, close) {
  for (const [name, need] of [
    ['pool', 'settings'],
    ['queue', 'pool'],
  ])
    root
      .bind(name)
      .to(injecting(need))
      .inSingletonScope()
      .onDeactivation(() => close(name));
}

const facts: Record<string, (make) => Promise<boolean>> = {
  async 'A reader cannot change shared data'(make) {
    return !Reflect.set((await make()).get('settings'), 'url', 'changed');
  },
  async "A scope's value stays out of a shared service that it builds first"(make) {
    const application = await make();
    application.getInScope({ url: 'mock' }, 'pool');
    return application.get('pool').parts[0].url === 'live';
  },
  async "A scope's value reaches a shared service that is built already"(make) {
    const application = await make();
    application.get('pool');
    return application.getInScope({ url: 'mock' }, 'pool').parts[0].url === 'mock';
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
