// Random reads, calls and writes on a random object graph: a facade must answer as a bare twin of its service does.
import fc from 'fast-check';
import { facadeOf } from '../share.js';

class Box {
  #calls = 0;
  get calls() {
    return this.#calls;
  }
  count() {
    return ++this.#calls;
  }
}

const NAMES = ['a', 'b', 'c'];
const CREATORS = {
  record: () => ({}),
  list: () => [],
  map: () => new Map(),
  instance: () => new Box(),
  literal: () => ({ count: () => 0 }),
  callable: () => Object.assign(() => 'called', { count: () => 0 }),
};

const isObject = (value) => Object(value) === value;
const slotsOf = (node) => (Array.isArray(node) ? [0, 1, 2] : NAMES);
const get = (node, slot) => (node instanceof Map ? node.get(NAMES[slot]) : node[slotsOf(node)[slot]]);
const put = (node, slot, value) =>
  node instanceof Map ? node.set(NAMES[slot], value) : (node[slotsOf(node)[slot]] = value);
const remove = (node, slot) =>
  node instanceof Map ? node.delete(NAMES[slot]) : delete node[slotsOf(node)[slot]];
const follow = (root, path) => path.reduce((node, slot) => (isObject(node) ? get(node, slot) : node), root);

/** Builds a service whose members lead into the graph. Its methods know the nodes only by identity. */
function build(shapes) {
  const nodes = shapes.map(({ kind }) => CREATORS[kind]());
  const valueOf = (link) => (typeof link === 'number' ? nodes[link % nodes.length] : link);
  shapes.forEach(({ links }, at) => links.forEach((link, slot) => put(nodes[at], slot, valueOf(link))));
  return {
    a: valueOf(0),
    b: valueOf(1),
    c: valueOf(2),
    find: (node) => nodes.indexOf(node),
    put: (node, slot, link) => void put(node, slot, valueOf(link)),
    remove: (node, slot) => remove(node, slot),
  };
}

/** All that a reader can see of a value, down to some depth. */
function look(value, depth = 3) {
  if (!isObject(value) || !depth) return isObject(value) ? typeof value : value;
  return {
    kind: [typeof value, Array.isArray(value), value instanceof Box, value instanceof Map],
    names: value instanceof Map ? [...value.keys()] : Object.keys(value),
    has: slotsOf(value).map((name) => name in value),
    calls: value.calls,
    parts: [0, 1, 2].map((slot) => look(get(value, slot), depth - 1)),
  };
}

const CALLS = {
  find: (root, node) => root.find(node),
  count: (_, node) => node.count?.(),
  call: (_, node) => typeof node === 'function' && node(),
  put: (root, node, { slot, link }) => root.put(node, slot, link),
  remove: (root, node, { slot }) => root.remove(node, slot),
};
const WRITES = {
  assign: (node, { slot }) => put(node, slot, 'written'),
  define: (node) => Object.defineProperty(node, 'written', { value: 1 }),
  reparent: (node) => Object.setPrototypeOf(node, null),
  delete: (node) => (node instanceof Map ? node.clear() : delete node[Object.keys(node)[0]]),
};

const slot = fc.nat(2);
const link = fc.oneof(fc.nat(7), fc.nat(7), fc.constantFrom('text', true, null, undefined));
const shapes = fc.array(
  fc.record({
    kind: fc.constantFrom(...Object.keys(CREATORS)),
    links: fc.array(link, { minLength: 1, maxLength: 3 }),
  }),
  { minLength: 1, maxLength: 8 },
);
const steps = fc.array(
  fc.record({
    action: fc.constantFrom(...Object.keys({ ...CALLS, ...WRITES })),
    path: fc.array(slot, { minLength: 1, maxLength: 3 }),
    slot,
    link,
  }),
  { minLength: 5, maxLength: 15 },
);

test.each([[undefined], [[...NAMES, 'find', 'put', 'remove']]])(
  'a facade with expose %p acts as its twin, and refuses writes',
  (expose) =>
    fc.assert(
      fc.asyncProperty(shapes, steps, async (shapes, steps) => {
        const [twin, facade] = [build(shapes), await facadeOf(build(shapes), { expose })];
        for (const step of steps) {
          const [bare, seen] = [twin, facade].map((root) => follow(root, step.path));
          if (!isObject(bare)) continue;
          const [call, write] = [CALLS[step.action], WRITES[step.action]];
          if (call) expect(call(facade, seen, step)).toBe(call(twin, bare, step));
          // Deleting what is not there is no write.
          else if (step.action !== 'delete' || Object.keys(bare).length)
            expect(() => write(seen, step)).toThrow(TypeError);
          expect(JSON.stringify(look(facade))).toBe(JSON.stringify(look(twin)));
        }
      }),
      { seed: 1, numRuns: 150 },
    ),
);
