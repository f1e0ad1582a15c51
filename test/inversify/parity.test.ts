import {
  Container,
  ContainerModule,
  inject,
  injectable,
  injectFromBase,
  LazyServiceIdentifier,
  multiInject,
  named,
  optional,
  postConstruct,
  preDestroy,
  tagged,
  unmanaged,
} from 'inversify';
import { SingletonContainer } from 'safer-singletons';
import { injecting, tick } from '../support.js';

@injectable()
class Leaf {}

@injectable()
class Pair {
  constructor(
    @inject(Leaf) readonly left,
    @inject(new LazyServiceIdentifier(() => Leaf)) readonly right,
  ) {}
}

const attempt = (fn) =>
  (async () => fn())().catch(({ name, message, cause }) => ({ name, message, cause: cause?.message }));

/** Each takes a function that makes containers, and returns what it saw. */
const scenarios: Record<string, (make: (options?) => any) => unknown> = {
  scopes(make) {
    return ['inTransientScope', 'inRequestScope', 'inSingletonScope'].map((scope) => {
      const container = make();
      container.bind(Leaf).toSelf()[scope]();
      container.bind(Pair).toSelf();
      const [a, b] = [container.get(Pair), container.get(Pair)];
      return [a.left === a.right, a.left === b.left];
    });
  },
  async 'a transient class with async arguments'(make) {
    const container = make();
    container.bind(Leaf).toDynamicValue(async () => 'leaf');
    container.bind(Pair).toSelf();
    return { ...(await container.getAsync(Pair)) };
  },
  'activation of a transient class'(make) {
    const container = make();
    container
      .bind('own')
      .to(Leaf)
      .onActivation(() => 'by the binding');
    container.bind(Leaf).toSelf();
    container.onActivation(Leaf, () => 'by the container');
    return [container.get('own'), container.get(Leaf)];
  },
  'request scope inside a singleton'(make) {
    const container = make();
    container.bind(Leaf).toSelf().inRequestScope();
    container.bind(Pair).toSelf().inSingletonScope();
    container.bind('same').toResolvedValue((pair, leaf) => pair.left === leaf, [Pair, Leaf]);
    return container.get('same');
  },
  async 'a failed async singleton, and a RangeError'(make) {
    const container = make();
    let calls = 0;
    container
      .bind('flaky')
      .toDynamicValue(() => Promise.reject(new Error(`${++calls}`)))
      .inSingletonScope();
    container.bind('range').toDynamicValue(() => new Array(-1));
    const get = (key) => attempt(() => container.getAsync(key));
    return [await get('flaky'), await get('flaky'), await get('range')];
  },
  'synchronous unload'(make) {
    const container = make();
    const module = new ContainerModule(({ bind }) => void bind(Leaf).toSelf());
    container.load(module);
    container.unload(module);
    return container.isBound(Leaf);
  },
  'request scope and context.get'(make) {
    const container = make();
    container.bind(Leaf).toSelf().inRequestScope();
    container.bind('dynamic').toDynamicValue((context) => context.get(Leaf));
    container.bind('both').toResolvedValue((a, b) => a === b, [Leaf, 'dynamic']);
    return container.get('both');
  },
  'default scope'(make) {
    @injectable('Transient')
    class Own {}
    const container = make({ defaultScope: 'Singleton' });
    container.bind(Leaf).toSelf();
    container.bind(Own).toSelf();
    return [Leaf, Own].map((key) => container.get(key) === container.get(key));
  },
  'names, tags and optional dependencies'(make) {
    @injectable()
    class Picky {
      @inject('absent') @optional() kept = 'default';
      @multiInject('absent') @optional() declare none;
      constructor(
        @inject('n') @named('one') readonly one,
        @inject('n') @tagged('even', true) readonly two,
        @inject('absent') @optional() readonly absent,
        @unmanaged() readonly free = 'free',
      ) {}
    }
    const container = make();
    container.bind('n').toConstantValue(1).whenNamed('one');
    container.bind('n').toConstantValue(2).whenTagged('even', true);
    container.bind('n').toConstantValue(0).whenDefault();
    container.bind(Picky).toSelf();
    return [
      { ...container.get(Picky) },
      container.get('n'),
      container.get('n', { name: 'one' }),
      container.getAll('n', { tag: { key: 'even', value: true } }),
      container.get('n', { name: 'nobody', optional: true }),
      container.isBound('n', { name: 'nobody' }),
    ];
  },
  'constraints on ancestors'(make) {
    const container = make();
    container.bind('log').toConstantValue('a').whenParentIs('first');
    container.bind('log').toConstantValue('b').whenNoParentIs('first');
    for (const key of ['first', 'second']) container.bind(key).toResolvedValue((log) => log, ['log']);
    return [container.get('first'), container.get('second')];
  },
  'multi-injection, aliases and chained containers'(make) {
    const parent = make();
    const child = make({ parent });
    parent.bind('n').toConstantValue([1]);
    parent.bind('n').toDynamicValue(() => [2]);
    parent.bind('alias').toService('n');
    parent.bind('alias').toConstantValue([3]);
    parent.bind('all').toResolvedValue((all) => all, [{ serviceIdentifier: 'alias', isMultiple: true }]);
    child.bind('n').toConstantValue([4]);
    const before = [parent.getAll('n'), parent.get('all'), child.getAll('alias'), child.getAll('absent')];
    return [before, child.getAll('n'), child.getAll('n', { chained: true }), child.isCurrentBound('alias')];
  },
  async 'factories and async values'(make) {
    const container = make();
    container.bind('base').toDynamicValue(async () => 10);
    container.bind('promised').toConstantValue(Promise.resolve(5));
    container.bind('sum').toResolvedValue((a, b) => a + b, ['base', 'promised']);
    container.bind('add').toFactory((context) => async (n) => n + (await context.getAsync('base')));
    container.bind('curried').toFactory(async () => (a) => (b) => a * b);
    return [
      await attempt(() => container.get('sum')),
      await container.getAsync('sum'),
      container.get('promised'),
      await container.getAllAsync('sum'),
      await container.get('add')(1),
      container.get('add') === container.get('add'),
      (await container.getAsync('curried'))(2)(3),
    ];
  },
  async 'the order of a life'(make) {
    const log: string[] = [];
    const note = (text) => (_, value) => (log.push(text), value);
    @injectable()
    class Living {
      @inject('property') declare property;
      constructor(@inject('argument') argument) {
        log.push(`constructor ${argument}`);
      }
      @postConstruct() async init() {
        await tick();
        log.push(`postConstruct ${this.property}`);
      }
      @preDestroy() end() {
        log.push('preDestroy');
      }
    }
    const container = make();
    for (const key of ['argument', 'property'])
      container.bind(key).toDynamicValue(() => (log.push(key), key));
    const binding = container.bind(Living).toSelf().inSingletonScope();
    binding.onActivation(note('binding on'));
    binding.onDeactivation(note('binding off'));
    container.onActivation(Living, note('container on'));
    container.onDeactivation(Living, note('container off'));
    await Promise.all([container.getAsync(Living), container.getAsync(Living)]);
    await container.unbindAsync(Living);
    return log;
  },
  async 'activation handlers that replace values'(make) {
    const parent = make();
    const child = make({ parent });
    parent.bind('text').toDynamicValue(() => 'a');
    const seen = [child.get('text')];
    parent.onActivation('text', (_, text) => `${text} parent`);
    child.onActivation('text', async (_, text) => `${text} child`);
    parent.bind('late').toDynamicValue(() => 'b');
    parent.onActivation('late', (_, text) => `${text} parent`);
    child.onActivation('late', async (_, text) => `${text} child`);
    return [seen, parent.get('late'), await child.getAsync('late')];
  },
  inheritance(make) {
    @injectable()
    @injectFromBase({ extendConstructorArguments: true })
    class Derived extends Pair {}
    return make({ autobind: true }).get(Derived).left instanceof Leaf;
  },
  autobind(make) {
    const [always, once] = [make({ autobind: true }), make()];
    return [
      always.get(Pair) instanceof Pair,
      always.isBound(Leaf),
      once.get(Pair, { autobind: true }).left instanceof Leaf,
      make({ parent: make(), autobind: true }).get(Leaf) instanceof Leaf,
    ];
  },
  async modules(make) {
    const log: unknown[] = [];
    const module = new ContainerModule(async ({ bind, isBound, onActivation, onDeactivation, rebind }) => {
      await tick();
      log.push(isBound('old'));
      rebind('old').toConstantValue('new');
      bind('n').toConstantValue(1);
      onActivation<number>('n', (_, n) => n + 1);
      onDeactivation('n', (n) => void log.push(n));
    });
    const container = make();
    container.bind('old').toConstantValue('old');
    await container.loadAsync(module);
    log.push(container.get('old'), container.get('n'));
    await container.unloadAsync(module);
    return [log, container.isBound('n'), container.isBound('old')];
  },
  async 'snapshots, rebinding and unbinding'(make) {
    const container = make();
    container.bind(Leaf).toSelf().inSingletonScope();
    const id = container.bind('n').toConstantValue(1).getIdentifier();
    const leaf = container.get(Leaf);
    container.snapshot();
    container.rebind('n').toConstantValue(2);
    const seen = [container.get('n')];
    container.restore();
    seen.push(container.get('n'), container.get(Leaf) === leaf);
    container.unbind(id);
    seen.push(container.isBound('n'));
    container.unbindAll();
    return [seen, container.isBound(Leaf), await attempt(() => container.restore())];
  },
  'a built service whose dependency is unbound'(make) {
    const container = make();
    container.bind(Leaf).toSelf();
    container.bind(Pair).toSelf().inSingletonScope();
    const pair = container.get(Pair);
    container.unbind(Leaf);
    return container.get(Pair) === pair;
  },
  async 'context.get of a key that only the child binds'(make) {
    const parent = make();
    parent
      .bind('sync')
      .toDynamicValue(({ get }) => get('tenant'))
      .inSingletonScope();
    parent
      .bind('async')
      .toDynamicValue(({ getAsync }) => getAsync('tenant'))
      .inSingletonScope();
    parent
      .bind('all')
      .toDynamicValue(({ getAll }) => getAll('tenant'))
      .inSingletonScope();
    parent
      .bind('all async')
      .toDynamicValue(({ getAllAsync }) => getAllAsync('tenant'))
      .inSingletonScope();
    parent
      .bind('optional')
      .toDynamicValue(({ get }) => get('tenant', { optional: true }))
      .inSingletonScope();
    parent
      .bind('nested')
      .toResolvedValue((value) => [value], ['sync'])
      .inSingletonScope();
    const child = make({ parent });
    child.bind('tenant').toConstantValue('acme');
    return Promise.all(
      ['nested', 'sync', 'async', 'all', 'all async', 'optional'].map((key) => child.getAsync(key)),
    );
  },
  async 'what toFactory gives and returns'(make) {
    class Ticket {
      static #last = 0;
      static next() {
        return ++this.#last;
      }
    }
    const download = Object.assign(Promise.resolve('body'), { cancel() {} });
    const parent = make();
    parent.bind('download').toFactory(() => () => download);
    parent.bind('ticket').toFactory(() => Ticket);
    parent.bind('tagged').toFactory(() => Object.assign((a, b) => a + b, { tag: 1 }));
    parent.bind('failing').toFactory(() => () => Promise.reject(new Error('no')));
    const child = make({ parent });
    const tagged = child.get('tagged');
    return [
      [parent.get('download')() === download, child.get('download')() === download],
      [child.get('ticket').next(), tagged(1, 2), tagged.length, tagged.tag],
      await attempt(child.get('failing')),
    ];
  },
  "a child's handlers"(make) {
    const log: string[] = [];
    const parent = make();
    parent.bind('n').toDynamicValue(() => 1);
    parent.onActivation('n', (_, n) => n * 2);
    parent
      .bind('server')
      .toConstantValue({})
      .onActivation((_, it) => (log.push('started'), it));
    parent.get('server');
    const child = make({ parent });
    child.onActivation('n', (_, n) => n + 10);
    child.onActivation('server', (_, it) => it);
    child.onDeactivation('n', () => void log.push('stale handler'));
    const values = [child.get('n'), parent.get('n'), child.get('server') === parent.get('server')];
    child.rebind('n').toConstantValue(3);
    values.push(child.get('n'));
    child.unbind('n');
    return [values, log];
  },
  async 'constructors of every length, with a late argument in every place'(make) {
    const container = make();
    container.bind('now').toConstantValue('now');
    container.bind('late').toDynamicValue(async () => 'late');
    const built: unknown[] = [];
    for (let count = 0; count < 6; count++) {
      for (let late = 0; late <= count; late++) {
        const type = injecting(
          ...Array.from({ length: count }, (_, place) => (place === late ? 'late' : 'now')),
        );
        container.bind(type).toSelf();
        built.push((await container.getAsync(type)).parts, (await container.getAsync(type)).parts);
      }
    }
    return built;
  },
  async 'an instance that has a then method'(make) {
    class Query {
      then(resolve, reject) {
        return Promise.resolve('rows').then(resolve, reject);
      }
    }
    const container = make();
    container.bind(Query).toSelf();
    container.bind('user').to(injecting(Query));
    const get = async () => [
      (await container.getAsync('user')).parts,
      await attempt(() => [container.get(Query)]),
    ];
    return [await get(), await get()];
  },
  'a plugin that listens for plans'(make) {
    const planned: unknown[] = [];
    const container = make();
    container.register(
      class {
        [Symbol.for('@inversifyjs/plugin/isPlugin')] = true;
        load(api) {
          api.onPlan(({ serviceIdentifier, name, tag, isMultiple }) =>
            planned.push([serviceIdentifier, name, tag, isMultiple]),
          );
        }
      },
    );
    container.bind('n').toConstantValue(1);
    container.get('n');
    container.get('n');
    container.getAll('n', { name: 'first', tag: { key: 'k', value: 1 } });
    return planned;
  },
  'a key that is a number or an object'(make) {
    const container = make();
    const keys = [0, {}];
    keys.forEach((key, index) => container.bind(key).toConstantValue(index));
    container.bind('both').to(injecting(...keys));
    return [keys.map((key) => container.get(key)), container.get('both').parts];
  },
  errors(make) {
    @injectable()
    class Failing {
      @postConstruct() init() {
        throw new Error('inner');
      }
    }
    const container = make();
    container.bind(Pair).toSelf();
    container.bind(Failing).toSelf();
    container.bind('twice').toConstantValue(1);
    container.bind('twice').toConstantValue(2);
    container.bind('loop').toResolvedValue((n) => n, ['loop']);
    container.bind('rejected').toDynamicValue(() => Promise.reject(new Error('no')));
    return Promise.all(
      ['absent', Pair, Failing, 'twice', 'loop', 'rejected'].map((key) =>
        attempt(() => container.getAsync(key)),
      ),
    );
  },
};

test.each(Object.keys(scenarios))('%s: the same as in inversify', async (name) => {
  const expected = await scenarios[name]((options) => new Container(options));
  expect(await scenarios[name]((options) => new SingletonContainer(options))).toEqual(expected);
});
