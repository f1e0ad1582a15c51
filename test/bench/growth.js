// Whether cost grows no faster than the work, against dist: each job at one size and at ten times that size.
// `node growth.js TEXT` runs only the rows whose label has that text.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { copyOf, readSingleton, SingletonContainer, singletonKey } from 'safer-singletons';

const ROUNDS = 3;
/** Ten times the work would ideally take ten times as long, and a square a hundred. Larger data also misses more caches. */
const MOST_GROWTH = 30;

const Key = singletonKey('Key');
const list = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const flags = (count) => Object.fromEntries(list(count, (index) => [`flag${index}`, false]));
const rows = (count) => list(count, (id) => ({ id, tags: ['a'] }));
const chain = (count) => list(count, () => 0).reduce((next) => ({ next }), { end: true });
const buffers = (count) => list(count, () => Buffer.alloc(32, 7));

/** The ways to share a value. Each gives a started container. */
const SHARED_AS = {
  data: (value) => started((container) => container.bindSingleton(Key).toData(() => value)),
  service: (value) => started((container) => container.bindSingleton(Key).toService(() => value)),
  constant: (value) => started((container) => container.bind(Key).toConstantValue(value)),
};

async function started(bind) {
  const container = new SingletonContainer();
  bind(container);
  await container.start();
  return container;
}

const read = (scope, path) => scope.run(() => readSingleton(Key, path));

/** A job that shares a value as data, and then uses what a reader gets. */
const sharing =
  (make, use = (data) => assert.ok(Object.isFrozen(data))) =>
  (count) => {
    const value = make(count);
    return async () => use((await SHARED_AS.data(value)).get(Key), count);
  };

/** A job that overrides each flag of a group in one scope, and then reads the whole group and each flag. */
const overridingFlags = (kind) => async (count) => {
  const container = await SHARED_AS[kind]({ app: { flags: flags(count) } });
  const paths = Object.keys(flags(count)).map((name) => `app.flags.${name}`);
  return () => {
    const scope = container.createScope();
    for (const path of paths) scope.override(Key, path, true);
    assert.ok(Object.values(read(scope).app.flags).every(Boolean));
    assert.ok(paths.every((path) => read(scope, path)));
  };
};

/** A job that reads a list which its owner may change: at first, unchanged, and after a change. */
const readingSnapshots = (kind) => async (count) => {
  const state = { rows: rows(count) };
  const container = await SHARED_AS[kind](state);
  return () => {
    assert.ok(read(container, 'rows') === read(container, 'rows'));
    state.rows[0].id = -1;
    assert.equal(read(container, 'rows')[0].id, -1);
  };
};

/** Each job has a label, its smaller size, and a function that prepares the work for a size. */
const JOBS = [
  ['Sharing a list of numbers', 50_000, sharing((count) => list(count, (index) => index))],
  ['Sharing a list of records', 10_000, sharing(rows)],
  ['Sharing one wide record', 10_000, sharing(flags)],
  ['Sharing deeply nested data', 10_000, sharing(chain)],
  [
    'Sharing a Map of Buffers, and getting each',
    5000,
    sharing(
      (count) => new Map(buffers(count).entries()),
      (map) => assert.ok([...map.keys()].every((id) => map.get(id)[0] === 7)),
    ),
  ],
  [
    'Sharing a Set of Buffers, and iterating',
    5000,
    sharing(
      (count) => new Set(buffers(count)),
      (set, count) => assert.equal([...set].length, count),
    ),
  ],
  [
    'Sharing a typed array, and reading it',
    1_000_000,
    sharing(
      (count) => ({ samples: new Float64Array(count) }),
      ({ samples }, count) => assert.equal(samples.length, count),
    ),
  ],
  [
    '`copyOf` a list of records',
    10_000,
    async (count) => {
      const data = (await SHARED_AS.data(rows(count))).get(Key);
      return () => assert.equal(copyOf(data).push({}), count + 1);
    },
  ],
  [
    'Overriding with a list of records',
    10_000,
    (count) => {
      const [scope, value] = [new SingletonContainer().createScope(), rows(count)];
      return () => assert.equal(scope.override(Key, value).get(Key).length, count);
    },
  ],
  ["Snapshots of a service's list", 5000, readingSnapshots('service')],
  ["Snapshots of a constant's list", 5000, readingSnapshots('constant')],
  ['Path overrides of data, and reading them', 500, overridingFlags('data')],
  ['Path overrides of a service, and reading them', 500, overridingFlags('service')],
  ['Path overrides of a constant, and reading them', 500, overridingFlags('constant')],
  [
    'Closing singleton services',
    3200,
    async (count) => {
      let closed = 0;
      const container = await started((each) => {
        for (const key of list(count, (index) => singletonKey(`Service${index}`)))
          each.bindSingleton(key).toService(() => ({}), { dispose: () => void closed++ });
      });
      return async () => {
        await container.dispose();
        assert.equal(closed, count);
      };
    },
  ],
];

/** Each has a label, the source of a value with `count` items, its smaller count, and the heap in MB that must do. */
const HEAPS = [
  ['numbers', 'Array.from({ length: count }, (_, index) => index)', 500_000, 64],
  ['pairs of numbers', 'Array.from({ length: count }, (_, index) => [index, 1])', 78_000, 32],
];

async function milliseconds(prepare, count) {
  let least = Infinity;
  for (let round = 0; round < ROUNDS; round++) {
    const work = await prepare(count);
    const before = process.cpuUsage();
    await work();
    const { user, system } = process.cpuUsage(before);
    least = Math.min(least, (user + system) / 1000);
  }
  return least;
}

/** Shares a value in a process with a small heap, and says whether the process survived. */
function fits(source, count, megabytes) {
  const program = `
    import { SingletonContainer } from 'safer-singletons';
    const count = ${count};
    const container = new SingletonContainer();
    container.bindSingleton('Data').toData(() => ${source});
    await container.start();
    process.exitCode = container.get('Data').length === count ? 0 : 1;`;
  const options = [`--max-old-space-size=${megabytes}`, '--input-type=module', '--eval', program];
  return spawnSync(process.execPath, options, { cwd: import.meta.dirname }).status === 0;
}

const isChosen = ([label]) => label.includes(process.argv[2] ?? '');
const show = (count) => count.toLocaleString('en');

console.log(`| Growth (CPU time, fastest of ${ROUNDS} rounds) | Size | 1x | 10x | Ratio | Target |`);
console.log('| --- | ---: | ---: | ---: | ---: | ---: |');
for (const [label, size, prepare] of JOBS.filter(isChosen)) {
  // The larger size runs first, so that the smaller is not timed while the engine is still compiling.
  const large = await milliseconds(prepare, 10 * size);
  const small = await milliseconds(prepare, size);
  const verdict = `${MOST_GROWTH}x${large / small > MOST_GROWTH ? ', **missed**' : ''}`;
  const times = [small, large].map((ms) => `${ms.toFixed(1)} ms`).join(' | ');
  console.log(`| ${label} | ${show(size)} | ${times} | ${(large / small).toFixed(0)}x | ${verdict} |`);
}

console.log('\n| Sharing in a small heap | 1x | 10x |');
console.log('| --- | --- | --- |');
for (const [label, source, count, megabytes] of HEAPS.filter(isChosen)) {
  const cells = [1, 10].map((times) => {
    const verdict = fits(source, times * count, times * megabytes) ? 'fit' : '**do not fit**';
    return `${show(times * count)} ${verdict} in ${times * megabytes} MB`;
  });
  console.log(`| A list of ${label} | ${cells.join(' | ')} |`);
}
