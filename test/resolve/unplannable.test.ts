import { fromSingleton, SingletonContainer } from 'safer-singletons';
import { codeOf, injecting, read, started, thrown } from '../support.js';

const firstLine = (fn) => thrown(fn).message.split('\n')[0];

/** Its `first` is injected before anything else, and says when it is built. */
function containerWith(...keys) {
  const built: string[] = [];
  const container = new SingletonContainer();
  container.bind('first').toDynamicValue(() => built.push('first'));
  container.bind('root').to(injecting('first', ...keys));
  return { container, built };
}

describe.each<[string, (container) => unknown, string]>([
  ['missing', () => {}, 'No bindings found for service: "faulty".'],
  [
    'bound twice',
    (container) => [1, 2].map((value) => container.bind('faulty').toConstantValue(value)),
    'Ambiguous bindings found for service: "faulty".',
  ],
  ['circular', (container) => container.bind('faulty').to(injecting('root')), 'Circular dependency found'],
])('a dependency that is %s', (_, bind, message) => {
  test('fails a get before anything is built', () => {
    const { container, built } = containerWith('faulty');
    bind(container);
    expect(thrown(() => container.get('root')).message).toContain(message);
    container.bind('root').toConstantValue('another');
    expect(thrown(() => container.getAll('root')).message).toContain(message);
    expect(built).toEqual([]);
  });

  test('works in a scope that overrides it, and still fails in the parent afterwards', () => {
    const { container } = containerWith('middle');
    container.bind('middle').to(injecting('faulty'));
    bind(container);
    expect(container.createScope().override('faulty', 'fine').get<any>('root').parts[1].parts).toEqual([
      'fine',
    ]);
    const error = thrown(() => container.get('root'));
    expect(error.code === 'CYCLE' ? 'Circular dependency found' : error.message).toContain(message);
  });
});

test('the error names the key that is missing, not one that an override or a built service stands for', () => {
  const { container } = containerWith('user', 'client', 'absent');
  container.bind('token').toConstantValue('secret');
  container.bind('client').to(injecting('token')).inSingletonScope();
  container.get('client');
  container.unbind('token');
  expect(firstLine(() => container.createScope().override('user', 1).get('root'))).toContain('"absent"');
});

test('a key that one scope supplied is missing in the next, on the way from the root', () => {
  const { container } = containerWith('middle');
  container.bind('middle').to(injecting('user'));
  container.createScope().override('user', 1).get('root');
  container.createScope().override('user', 1).get('user');
  expect(thrown(() => container.createScope().get('root')).message).toMatch(
    /"user"[^]*"middle"|"user"[^]*"root"/,
  );
  expect(firstLine(() => container.get('user'))).toBe('No bindings found for service: "user".');
});

test('an injection of a key that is overridden only in part is NOT_BOUND, and names that key', () => {
  const { container } = containerWith('user');
  const error = thrown(() => container.createScope().override<any, any>('user', 'name', 'ann').get('root'));
  expect([error.code, error.message]).toEqual([
    'NOT_BOUND',
    expect.stringMatching(/^user was resolved, but/),
  ]);
});

test('a class that one scope overrode is autobound for the next', () => {
  class Clock {}
  const container = new SingletonContainer({ autobind: true });
  const Service = injecting(Clock);
  container.bind(Service).toSelf();
  expect(container.createScope().override(Clock, 'fake').get(Service).parts).toEqual(['fake']);
  expect(container.get(Service).parts[0]).toBeInstanceOf(Clock);
});

test("autobinding takes classes alone, and a child goes by its parent's option", () => {
  class Clock {}
  const container = new SingletonContainer({ autobind: true, defaultScope: 'Singleton' });
  expect(firstLine(() => container.get('clock'))).toContain('No bindings found');
  expect(read(container.createChild(), Clock)).toBe(container.get(Clock));
  expect(firstLine(() => new SingletonContainer().get(Clock))).toContain('No bindings found');
});

test('a class whose constructor lacks a decorator is refused, autobound too', () => {
  class Undecorated {
    constructor(readonly part) {}
  }
  const gets = [
    () => new SingletonContainer({ autobind: true }).get(Undecorated),
    () => new SingletonContainer().get(Undecorated, { autobind: true }),
  ];
  for (const get of gets) expect(get).toThrow('missing metadata on type "Undecorated"');
});

test('factories that resolve each other are a CYCLE, with the overflow as its cause', () => {
  const container = new SingletonContainer();
  container.bind('egg').toDynamicValue(({ get }) => get('egg'));
  const { code, cause } = thrown(() => container.get('egg'));
  expect([code, cause.name]).toEqual(['CYCLE', 'RangeError']);
});

describe('a field over an alias', () => {
  class Reader {
    @fromSingleton<any>('alias') declare readonly value;
  }
  async function aliasing(bind) {
    const container = new SingletonContainer();
    container.bind('alias').toService('target');
    bind(container);
    return started(container);
  }

  test('reads a singleton behind it', async () => {
    const container = await aliasing((it) => it.bindSingleton('target').toData(() => 1));
    expect(container.adopt(new Reader()).value).toBe(1);
  });

  test('is NOT_A_SINGLETON in a child that makes the target transient', async () => {
    const container = await aliasing((it) => it.bind('target').toConstantValue(1));
    expect(container.adopt(new Reader()).value).toBe(1);
    const child = container.createChild();
    child.bind('target').toDynamicValue(() => 2);
    expect(codeOf(() => child.adopt(new Reader()).value)).toBe('NOT_A_SINGLETON');
  });

  test('that leads nowhere is listed by verify in one line', async () => {
    const container = await aliasing(() => {});
    expect(thrown(() => container.verify(Reader)).message).toMatch(
      /\n- Reader.value reads alias, but inversify cannot plan it. No bindings found for service: "target".$/,
    );
  });
});
