import { fromSingleton, readSingleton, SingletonContainer, singletonKey } from 'safer-singletons';
import { application, Reader, SettingsKey } from './application.js';
import { bindGraph } from './graph.js';
import { eight, keep } from './model.js';

const container = await application();
const child = (parent = container) => parent.createChild().override(SettingsKey, 'limits.maxSize', 7);

function reading(make: () => Reader) {
  const readers = eight(make);
  return { op: (i: number) => readers[i & 7].maxSize };
}

function nested(depth: number) {
  let last = container;
  for (let level = 0; level < depth; level++) last = child(last);
  return last;
}

const starting = (count: number) => () => ({
  units: count,
  async op() {
    const fresh = new SingletonContainer();
    const keys = Array.from({ length: count }, (_, i) => singletonKey<{ value: number }>(`Key${i}`));
    fresh.bindSingleton(keys[0]).toData(() => ({ value: 7 }));
    for (let i = 1; i < count; i++)
      fresh.bindSingleton(keys[i]).toData(({ value }) => ({ value }), { inject: [keys[(i - 1) >> 1]] });
    await fresh.start();
    return fresh.get(keys[count - 1]).value;
  },
});

const nesting = (depth: number) => () => ({
  units: depth,
  op: async () => nested(depth).get(Reader).maxSize,
});

const readingAt = (depth: number) => () => {
  const last = nested(depth);
  return reading(() => last.get(Reader));
};

export default {
  read: () => reading(() => container.get(Reader)),
  readUnowned: () => reading(() => new Reader()),
  async readSingleton() {
    const op = () => readSingleton(SettingsKey, 'limits.maxSize');
    // As in a server, the process has run scopes before.
    for (let i = 0; i < 1000; i++)
      await container.withScope((scope) => scope.override(SettingsKey, 'limits.maxSize', 7), op);
    return { op };
  },
  async readAfterChildren() {
    for (let i = 0; i < 1000; i++) {
      const dropped = child();
      keep(dropped.get(Reader).maxSize + (await dropped.run(async () => new Reader().maxSize)), i);
    }
    return reading(() => container.get(Reader));
  },
  readInRun: () => ({ ...reading(() => container.get(Reader)), around: (fn) => child().run(fn) }),
  readOwned: readingAt(1),
  readOwnedByEight: () => reading(() => child().get(Reader)),
  readAt10: readingAt(10),
  readAt100: readingAt(100),
  call() {
    const readers = eight(() => container.get(Reader));
    return { op: (i: number) => 7 | readers[i & 7].counter.next() };
  },
  newNone() {
    class None {}
    return { op: (i: number) => keep(new None(), i) };
  },
  newDeclare() {
    class Five {
      @fromSingleton(SettingsKey, 'levels.0') declare readonly a: unknown;
      @fromSingleton(SettingsKey, 'levels.1') declare readonly b: unknown;
      @fromSingleton(SettingsKey, 'levels.2') declare readonly c: unknown;
      @fromSingleton(SettingsKey, 'levels.3') declare readonly d: unknown;
      @fromSingleton(SettingsKey, 'levels.4') declare readonly e: unknown;
    }
    return { op: (i: number) => keep(new Five(), i) };
  },
  graph() {
    const root = bindGraph(container);
    return { op: (i: number) => keep(container.get(root), i) };
  },
  start1000: starting(1000),
  start10000: starting(10_000),
  nest10: nesting(10),
  nest100: nesting(100),
};
