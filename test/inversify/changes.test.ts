// A child's copy of a service stands where a plain container has its one value, and each change treats it alike.
import { Container, ContainerModule } from 'inversify';
import { SingletonContainer } from 'safer-singletons';
import { injecting, thrown, tick } from '../support.js';

function family(make = 'createChild') {
  const closed: unknown[] = [];
  const parent = new SingletonContainer();
  let id;
  const module = new ContainerModule(({ bind }) => {
    id = bind<any>('repo')
      .to(injecting('tenant', 'database'))
      .inSingletonScope()
      .onDeactivation(({ parts }) => void closed.push(parts[0]))
      .getIdentifier();
  });
  parent.load(module);
  parent.bind('database').toConstantValue('live');
  const child = parent[make]().override('tenant', 'acme');
  return { parent, child, closed, module, id };
}

describe.each(['createChild', 'createScope'])('the copy in %s()', (make) => {
  test.each<[string, (family) => unknown]>([
    ['unbind', ({ parent }) => parent.unbind('repo')],
    ['unbind by id', ({ parent, id }) => parent.unbind(id)],
    ['unbindAsync', ({ parent }) => parent.unbindAsync('repo')],
    ['rebind', ({ parent }) => parent.rebind('repo')],
    ['rebindAsync', ({ parent }) => parent.rebindAsync('repo')],
    ['unbindAll', ({ parent }) => parent.unbindAll()],
    ['unbindAllAsync', ({ parent }) => parent.unbindAllAsync()],
    ['unload', ({ parent, module }) => parent.unload(new ContainerModule(() => {}), module)],
    ['unloadAsync', ({ parent, module }) => parent.unloadAsync(module)],
    ["a module's unbind", ({ parent }) => parent.load(new ContainerModule(({ unbind }) => unbind('repo')))],
    [
      "a module's unbindAsync",
      ({ parent }) => parent.loadAsync(new ContainerModule((it) => it.unbindAsync('repo'))),
    ],
    [
      "a module's rebindAsync",
      ({ parent }) =>
        parent.loadAsync(new ContainerModule(async (it) => void (await it.rebindAsync('repo')))),
    ],
  ])("is deactivated once by the parent's %s", async (_, remove) => {
    const members = family(make);
    const { child, closed } = members;
    child.get('repo');
    await remove(members);
    expect(closed).toEqual(['acme']);
    expect(child.get('repo', { optional: true })).toBeUndefined();
    await child.dispose();
    expect(closed).toEqual(['acme']);
  });

  test('outlasts the removal of other bindings, and of what it was built from', () => {
    const { parent, child, closed } = family(make);
    const repo = child.get('repo');
    parent.unbind(parent.bind('other').toConstantValue(1).getIdentifier());
    parent.unload(new ContainerModule(() => {}));
    parent.rebind('database').toConstantValue('next');
    expect(child.get('repo')).toBe(repo);
    parent.unbind('database');
    expect(child.get('repo')).toBe(repo);
    expect(closed).toEqual([]);
  });

  test('stays built when the service through which it reached the override is replaced', () => {
    const { parent, child } = family(make);
    parent.bind('report').to(injecting('repo')).inSingletonScope();
    const report = child.get('report');
    parent.rebind('repo').toConstantValue('flat file');
    expect(child.get('report')).toBe(report);
    expect(parent.get<any>('report').parts).toEqual(['flat file']);
  });

  test('is not deactivated again by an unbind after its scope closed it', async () => {
    const { parent, child, closed } = family(make);
    child.get('repo');
    await child.dispose();
    parent.unbind('repo');
    expect(closed).toEqual(['acme']);
  });

  test("is dropped by the parent's restore if it was built since the snapshot, and else stays", () => {
    const { parent, child } = family(make);
    parent.snapshot();
    parent.rebind('database').toConstantValue('mock');
    parent.snapshot();
    expect(child.get('repo').parts).toEqual(['acme', 'mock']);
    parent.restore();
    const mocked = child.get('repo');
    parent.snapshot();
    parent.restore();
    expect(child.get('repo')).toBe(mocked);
    parent.restore();
    expect(child.get('repo').parts).toEqual(['acme', 'live']);
  });
});

test("a child's restore brings back the copy that it had", () => {
  const { child } = family();
  const before = child.get('repo');
  child.snapshot();
  child.bind('database').toConstantValue('mock');
  expect(child.get('repo').parts).toEqual(['acme', 'mock']);
  child.restore();
  expect(child.get('repo')).toBe(before);
});

test("a child's unbindAll drops its overrides, and leaves its copy to be closed", async () => {
  const { child, closed } = family();
  child.get('repo');
  child.unbindAll();
  expect(thrown(() => child.get('repo')).message).toContain('No bindings found for service: "tenant"');
  await child.dispose();
  expect(closed).toEqual(['acme']);
});

test('a copy of a binding that a restore took away is left for its scope to close', async () => {
  const { parent, child, closed } = family();
  parent.snapshot();
  parent
    .bind('late')
    .to(injecting('tenant'))
    .inSingletonScope()
    .onDeactivation(() => void closed.push('late'));
  child.get('late');
  parent.restore();
  parent.unbindAll();
  expect(closed).toEqual([]);
  await child.dispose();
  expect(closed).toEqual(['late']);
});

test("a plain parent's rebind and restore reach a child of ours", () => {
  const parent = new Container();
  parent.bind('repo').to(injecting('tenant', 'database')).inSingletonScope();
  parent.bind('database').toConstantValue('live');
  const child = new SingletonContainer({ parent }).override('tenant', 'acme');
  parent.snapshot();
  parent.rebind('database').toConstantValue('mock');
  expect([child.get('database'), child.get<any>('repo').parts]).toEqual(['mock', ['acme', 'mock']]);
  parent.restore();
  expect([child.get('database'), child.get<any>('repo').parts]).toEqual(['live', ['acme', 'live']]);
});

test('a plugin that defines a disposer has it called, and the singletons still close', async () => {
  const log: string[] = [];
  const container = new SingletonContainer();
  container.register(
    class {
      [Symbol.for('@inversifyjs/plugin/isPlugin')] = true;
      load(api) {
        api.define(Symbol.asyncDispose, async () => void log.push('plugin'));
      }
    } as any,
  );
  container.bindSingleton('database').toService(() => ({ dispose: () => log.push('database') }));
  await container.start();
  await container[Symbol.asyncDispose]();
  expect(log).toEqual(['plugin', 'database']);
});

test.each<[string, (container) => unknown]>([
  ['get', (container) => container.get(undefined)],
  ['getAll', (container) => container.getAll(undefined)],
  ['a scope', (container) => container.createScope().get(undefined)],
])('%s with an undefined key names an import cycle', (_, get) => {
  expect(thrown(() => get(new SingletonContainer())).message).toBe(
    'get() was called, but its key is undefined. An import cycle is the usual cause: move the key to its own file.',
  );
});

test("a parent's unbind runs a child's own handlers on its copy too, each once, and waits for them", async () => {
  const { parent, child, closed } = family();
  parent.onDeactivation('repo', () => void closed.push('parent'));
  child.onDeactivation('repo', () => tick().then(() => void closed.push('child')));
  child.get('repo');
  await parent.unbindAsync('repo');
  await child.dispose();
  const isBefore83 = !('inspectCurrentPlan' in Container.prototype);
  expect(closed).toEqual(isBefore83 ? ['acme', 'child', 'parent'] : ['parent', 'child', 'acme']);
});

test("a copy whose only handler is the child's is deactivated by the parent's unbind", () => {
  const { parent, child, closed } = family();
  parent.bind('cache').to(injecting('tenant')).inSingletonScope();
  child.onDeactivation('cache', () => void closed.push('cache'));
  child.get('cache');
  parent.unbind('cache');
  expect(closed).toEqual(['cache']);
});

test('a copy that a restore dropped is no longer the concern of an unbind', () => {
  const { parent, child, closed } = family();
  parent.snapshot();
  child.get('repo');
  parent.restore();
  parent.unbind('repo');
  expect(closed).toEqual([]);
});
