import { SingletonContainer } from 'safer-singletons';
import { codeOf, Config, Context, read, serving } from '../../support.js';

class Counter {
  #secret = 0;
  count = 0;
  history: number[] = [];
  helper = { owner: this, describe: () => 'helper' };
  add() {
    this.history.push(++this.count);
    return ++this.#secret;
  }
  chain() {
    return this;
  }
  async later() {
    return this;
  }
  get self() {
    return this;
  }
}

describe("a service's facade", () => {
  test('has bound methods and live properties, and the service is not frozen', async () => {
    const service = new Counter();
    const facade = (await serving(service)).get(Context);
    const { add } = facade;
    expect([add(), add(), facade.count, facade.history]).toEqual([1, 2, 2, [1, 2]]);
    expect(facade.add).toBe(add);
    expect(facade).toBeInstanceOf(Counter);
    expect(Object.isFrozen(service)).toBe(false);
  });

  test('refuses writes', async () => {
    const facade = (await serving(new Counter())).get(Context);
    for (const write of [
      () => (facade.count = 5),
      () => (facade.add = () => {}),
      () => (facade.more = 1),
      () => delete facade.add,
      () => facade.history.push(1),
    ])
      expect(write).toThrow(TypeError);
  });

  test('keeps the identity of a data property until it changes', async () => {
    const facade = (await serving(new Counter())).get(Context);
    const before = facade.history;
    expect(facade.history).toBe(before);
    facade.add();
    expect([before, facade.history]).toEqual([[], [1]]);
  });

  test('sees a Date, a Map and bytes change inside the service', async () => {
    const service = { date: new Date(1), map: new Map(), bytes: { all: new Uint8Array(1) }, run() {} };
    const facade = (await serving(service)).get(Context);
    const look = () => [facade.date.getTime(), facade.map.size, facade.bytes.all[0]];
    expect(look()).toEqual([1, 0, 0]);
    service.date.setTime(2);
    service.map.set(1, 1);
    service.bytes.all[0] = 3;
    expect(look()).toEqual([2, 1, 3]);
  });

  test('never leads to the real object', async () => {
    const facade = (await serving(new Counter())).get(Context);
    const routes = [facade.chain(), await facade.later(), facade.self, facade.helper.owner];
    expect(routes.map((each) => each === facade)).toEqual([true, true, true, true]);
  });

  test('has the exposed members alone', async () => {
    const container = await serving(new Counter(), { expose: ['add', 'count'] });
    const facade = container.get(Context);
    expect(Reflect.ownKeys(facade)).toEqual(['add', 'count']);
    expect([facade.history, facade.chain]).toEqual([undefined, undefined]);
    expect(codeOf(() => read(container, Context, 'history.length'))).toBe('NOT_EXPOSED');
    expect(codeOf(() => container.createChild().override(Context, 'history', []))).toBe('NOT_EXPOSED');
  });

  test('serves a member that the service gains later', async () => {
    const service: any = { connect: () => void (service.address = 'here') };
    const container = await serving(service);
    container.get(Context).connect();
    expect([container.get(Context).address, read(container, Context, 'address')]).toEqual(['here', 'here']);
  });

  test('of a function can be called', async () => {
    const facade = (await serving(Object.assign((n) => n + 1, { level: 'info' }))).get(Context);
    expect([facade(1), facade.level]).toEqual([2, 'info']);
  });

  test('of a Map changes it through its methods', async () => {
    const facade = (await serving(new Map())).get(Context);
    expect(facade.set('a', 1) === facade).toBe(true);
    expect([facade.size, [...facade]]).toEqual([1, [['a', 1]]]);
  });
});

describe('a key bound with plain inversify', () => {
  test('gives plain data as a read-only copy, and follows a rebind', () => {
    const source = { list: [1] };
    const container = new SingletonContainer();
    container.bind(Config).toConstantValue(source);
    expect(() => read(container, Config).list.push(2)).toThrow(TypeError);
    expect(Object.isFrozen(source)).toBe(false);
    container.rebind(Config).toConstantValue({ list: [3] });
    expect(read(container, Config, 'list.0')).toBe(3);
  });

  test('gives a class instance as it is, through an alias too', () => {
    const container = new SingletonContainer();
    container.bind(Counter).toSelf().inSingletonScope();
    container.bind(Context).toService(Counter);
    expect(read(container, Counter) === container.get(Counter)).toBe(true);
    expect(read(container, Context) === container.get(Counter)).toBe(true);
  });

  test.each(['inTransientScope', 'inRequestScope'])('%s is NOT_A_SINGLETON', (scope) => {
    const container = new SingletonContainer();
    container.bind(Counter).toSelf()[scope]();
    container.bind(Context).toService(Counter);
    expect(codeOf(() => read(container, Counter))).toBe('NOT_A_SINGLETON');
    expect(codeOf(() => read(container, Context))).toBe('NOT_A_SINGLETON');
  });

  test('that is asynchronous can be read once it has arrived', async () => {
    const container = new SingletonContainer();
    container.bind(Config).toConstantValue(Promise.resolve({ n: 1 }));
    expect(codeOf(() => read(container, Config, 'n'))).toBe('NOT_STARTED');
    await container.getAsync(Config);
    expect(read(container, Config, 'n')).toBe(1);
  });
});
