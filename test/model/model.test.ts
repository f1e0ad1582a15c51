import { jest } from '@jest/globals';
import fc from 'fast-check';
import * as inversify from 'inversify';
import {
  askScoped,
  DEPENDENCIES,
  isDisposed,
  isSealed,
  keeper,
  SCOPED,
  scopeOfRead,
  valueIn,
  type Node,
} from './model.js';

jest.unstable_mockModule('inversify', () => inversify);

/** Loads the library anew. Its fastest read is only for a program that has had no `run` and no child's object. */
async function freshProgram() {
  jest.resetModules();
  return { ...(await import('./system.js')), ...(await import('safer-singletons/testing')) };
}

let program: Awaited<ReturnType<typeof freshProgram>>;
let histories = 0;

const numRuns = Number(process.env.MODEL_RUNS ?? 150);
const TIMEOUT = Math.max(300_000, 2000 * numRuns);

const index = fc.nat(7);
const ACTIONS = [
  ...['child', 'child', 'override', 'override', 'rebind', 'unbind', 'context', 'mode', 'test'],
  ...['scope', 'scope', 'snapshot', 'restore'],
  ...['get', 'new', 'adopt', 'field', 'service', 'service', 'service', 'dispose'],
];
const SCOPED_ACTIONS = [
  'scope',
  'scope',
  'user',
  'user',
  'user',
  'scoped',
  'scoped',
  'scoped',
  'scoped',
  'scoped',
];

const stepOf = (actions) =>
  fc.record({
    action: fc.constantFrom(...actions),
    on: index,
    scope: fc.option(index, { nil: undefined, freq: 2 }),
    path: fc.constantFrom([], ['rights'], ['limits'], ['limits', 'max'], ['limits', 'min']),
    service: fc.constantFrom(...Object.keys(DEPENDENCIES)),
    flag: fc.boolean(),
  });

function outcome(read) {
  try {
    return read();
  } catch (error: any) {
    return error.code ?? `${error}`;
  }
}

/** Does each step to the real containers and to the model, and compares all that can be read. */
async function play(steps) {
  const { bootstrapSystem, Config, Context, Mode, User, PARTS, Reader, built, closed } = program;
  const { createTestContainer, disposeTestContainer, overrideField } = program;
  type Pair = Node & { real: any; snapshots?: Partial<Node>[]; instances?: object };
  const root: Pair = {
    real: await bootstrapSystem(),
    disposed: false,
    config: [],
    context: 'live',
    mode: 'live',
  };
  const nodes = [root];
  built.length = closed.length = 0;
  const readers: { real: any; owner?: Node; rights?: string }[] = [{ real: new Reader() }];
  /** Who keeps each service that was handed out, and what each keeper has given since the last change. */
  const keepers = new Map<object, number>();
  let given = new Map<string, object>();
  let testNode: Pair | undefined;
  let count = 0;
  const scoped = Object.keys(SCOPED);

  const addChild = (parent, real, holdsScoped = false) =>
    nodes[nodes.push({ parent, real, holdsScoped, disposed: false, config: [] }) - 1];

  async function resolveService(node, service, inScope) {
    const instance = await inScope(() => node.real.getAsync(service));
    const expected = nodes.indexOf(keeper(node, service) as Pair);
    const id = `${service} ${expected}`;
    expect(given.get(id) ?? instance).toBe(instance);
    expect(keepers.get(instance) ?? expected).toBe(expected);
    given.set(id, instance);
    keepers.set(instance, expected);
    const values = DEPENDENCIES[service].map((part) => valueIn(node, part));
    expect(node.real.run(instance.seen)).toEqual(values);
    if (!testNode) expect(instance.seen()).toEqual(values);
  }

  /** Each scope has one of each scoped service, which keeps the values that it was built from. */
  async function resolveScoped(node: Pair, service, inScope) {
    const expected = askScoped(node, service);
    const instance = await inScope(() => node.real.getAsync(service)).catch((error) => error.code);
    expect(instance.seen?.() ?? instance).toEqual(expected);
    if (typeof expected === 'string') return;
    expect((node.instances ??= {})[service] ?? instance).toBe(instance);
    expect(keepers.get(instance) ?? nodes.indexOf(node)).toBe(nodes.indexOf(node));
    node.instances[service] = instance;
    keepers.set(instance, nodes.indexOf(node));
  }

  /** Whether an override, a rebind or an unbind took effect. It must, unless a scoped service of the node has injected the part. */
  function change(node: Pair, part, make) {
    const sealed = isSealed(node, part);
    expect(outcome(() => void make(node.real))).toBe(sealed ? 'SEALED' : undefined);
    return !sealed;
  }

  /** A node closes what it keeps and nothing else, each before the services that it was given. */
  async function disposeOf(node: Pair) {
    const before = closed.length;
    await node.real.dispose();
    const now = closed.slice(before);
    for (const [instance, index] of keepers)
      expect(now.includes(instance)).toBe(nodes[index] === node && !node.disposed);
    for (const [place, { uses = [] }] of now.entries())
      expect(now.slice(0, place).filter((earlier) => uses.includes(earlier))).toEqual([]);
    node.disposed = true;
  }

  async function apply({ action, on, scope, path, service, flag }) {
    const living = nodes.filter((each) => !isDisposed(each));
    const node = living[on % living.length];
    const inScope = (fn) => (scope === undefined ? fn() : living[scope % living.length].real.run(fn));
    const fresh = `v${++count}`;
    const whole = { rights: fresh, limits: { max: fresh } };
    const reader = readers[on % readers.length];

    if (!node.real.bind) {
      // A scope has no bindings, and overrides in their place.
      if (['unbind', 'test', 'snapshot', 'restore'].includes(action)) return;
      if (action === 'rebind') [action, path] = ['override', []];
      if (action === 'child') action = 'scope';
      if (action === 'context' || action === 'mode') flag = true;
    }

    if (action === 'child') addChild(node, node.real.createChild());
    else if (action === 'scope') addChild(node, node.real.createScope(), true);
    else if (action === 'get') readers.push({ real: inScope(() => node.real.get(Reader)), owner: node });
    else if (action === 'new') readers.push({ real: inScope(() => new Reader()) });
    else if (action === 'adopt') Object.assign(reader, { real: node.real.adopt(reader.real), owner: node });
    else if (action === 'field') overrideField(reader.real, 'rights', (reader.rights = fresh));
    else if (action === 'service') await resolveService(node, service, inScope);
    else if (action === 'test') testNode ??= addChild(node, createTestContainer(node.real), true);
    else if (action === 'scoped')
      await resolveScoped(node, scoped[Object.keys(DEPENDENCIES).indexOf(service) % scoped.length], inScope);
    else if (action === 'user') {
      if (node.holdsScoped && change(node, 'user', (it) => it.override(User, fresh))) node.user = fresh;
    } else if (node !== root) {
      // The root's services must outlast every change to a child.
      given = new Map([...given].filter(([id]) => id.endsWith(' 0')));
      if (action === 'override') {
        const value = path.length === 0 ? whole : `${path}` === 'limits' ? whole.limits : flag ? fresh : null;
        if (change(node, '', (it) => it.override(Config, path, value))) node.config.push({ path, value });
      } else if (action === 'rebind') {
        if (change(node, '', (it) => it.rebind(Config).toConstantValue(whole)))
          node.config = [{ path: [], value: whole }];
      } else if (action === 'unbind') {
        if (change(node, '', (it) => it.unbind(Config))) node.config = [];
      } else if (action === 'snapshot') {
        node.real.snapshot();
        (node.snapshots ??= []).push({
          config: [...node.config],
          context: node.context,
          mode: node.mode,
          user: node.user,
          // A restore drops the scoped services that were built since, as it takes back what they were built from.
          scoped: { ...node.scoped },
          instances: { ...node.instances },
        });
      } else if (action === 'restore') {
        if (!node.snapshots?.length) return;
        node.real.restore();
        Object.assign(node, node.snapshots.pop());
      } else if (action === 'dispose') {
        await disposeOf(node);
        if (node === testNode) testNode = undefined;
      } else {
        const [key, value] = action === 'mode' ? [Mode, fresh] : [Context, { name: fresh, save() {} }];
        const make = (it) => (flag ? it.override(key, value) : it.rebind(key).toConstantValue(value));
        if (change(node, action, make)) node[action] = fresh;
      }
    }
  }

  function compareReads(scopes: Pair[]) {
    const [actual, expected]: unknown[][] = [[], []];
    for (const active of [undefined, ...scopes])
      for (const { real, owner, rights } of readers)
        for (const [field, part] of Object.entries(PARTS)) {
          const scope = scopeOfRead(owner, active ?? testNode, root);
          const value =
            (field === 'rights' && rights) || (isDisposed(scope) ? 'DISPOSED' : valueIn(scope, part));
          // Twice, so that the second read comes from the field's cache.
          const read = () => [outcome(() => real[field]), outcome(() => real[field])];
          actual.push(active ? active.real.run(read) : read());
          expected.push([value, value]);
        }
    expect(JSON.stringify(actual)).toBe(JSON.stringify(expected));
  }

  try {
    compareReads([]);
    for (const each of steps) {
      await apply(each);
      if (each.flag) compareReads(each.scope === undefined ? [] : nodes);
    }
    compareReads([]);
    compareReads(nodes);
    for (const node of nodes.filter((each) => !isDisposed(each)))
      for (const service of Object.keys(DEPENDENCIES)) await resolveService(node, service, (fn) => fn());
    for (const node of nodes.filter((each) => !isDisposed(each)))
      for (const service of scoped) await resolveScoped(node, service, (fn) => fn());
    for (const node of nodes.toReversed()) await disposeOf(node);
    expect(closed.length).toBe(built.length);
    expect(new Set(closed).size).toBe(built.length);
  } finally {
    await disposeTestContainer();
    await root.real.dispose();
  }
}

test(
  'any history of children, scopes, overrides, snapshots, resolutions and disposals follows the rules',
  async () => {
    const steps = fc.array(stepOf(ACTIONS), { maxLength: 40, size: 'max' });
    // Loading takes longer than a history, so only every fourth starts afresh.
    const load = async () => void (histories++ % 4 === 0 && (program = await freshProgram()));
    await fc.assert(fc.asyncProperty(steps, play).beforeEach(load), {
      seed: 1,
      numRuns,
    });
  },
  TIMEOUT,
);

test(
  'so does any history that also sets inputs and asks for scoped services',
  async () => {
    program = await freshProgram();
    const steps = fc.array(stepOf([...ACTIONS, ...SCOPED_ACTIONS]), { maxLength: 40, size: 'max' });
    await fc.assert(fc.asyncProperty(steps, play), { seed: 2, numRuns });
  },
  TIMEOUT,
);
