// Runs one Jest test file in this process, on Jest's own matchers, mocks, tables and timers.
import { AsyncLocalStorage } from 'node:async_hooks';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { performance } from 'node:perf_hooks';
import { clearTimeout, setTimeout } from 'node:timers';
import { newRegistry } from './modules.js';

const realNow = performance.now.bind(performance);
const fromCheckout = createRequire(new URL('../../package.json', import.meta.url));
const { jestExpect: expect } = fromCheckout('@jest/expect');
const { ModernFakeTimers } = fromCheckout('@jest/fake-timers');
const { bind: each } = fromCheckout('jest-each');
const { ModuleMocker } = fromCheckout('jest-mock');
const { SnapshotState } = fromCheckout('jest-snapshot');

// Each storage that is left on would slow the promises of every later run.
const storages = new Set();
const { run } = AsyncLocalStorage.prototype;
AsyncLocalStorage.prototype.run = function (...args) {
  storages.add(this);
  return run.apply(this, args);
};

let failNow = () => {};
process.on('unhandledRejection', (error) => failNow(error));
process.on('uncaughtException', (error) => failNow(error));
process.removeAllListeners('warning');

let [deadline, steps] = [Infinity, 0];

/** The code under test calls this at each step. It ends an endless loop, during which no timer can fire. */
export function watch() {
  if (++steps < 100_000) return;
  if (realNow() > deadline) throw new Error('The test timed out');
  steps = 0;
}

/** Fails as Jest does: by an error, by one that nobody handled, or by taking too long. */
async function within(ms, work) {
  let timer;
  deadline = realNow() + ms;
  const failed = new Promise((_, reject) => {
    failNow = reject;
    timer = setTimeout(() => reject(new Error('The test timed out')), ms);
  });
  try {
    await Promise.race([failed, work()]);
    await Promise.race([failed, new Promise(setImmediate)]);
  } finally {
    clearTimeout(timer);
    deadline = Infinity;
  }
}

function declarations() {
  const newBlock = (name) => ({ name, beforeAll: [], beforeEach: [], afterEach: [], afterAll: [] });
  const tests = [];
  let blocks = [newBlock('')];
  const test = (name, fn) =>
    tests.push({ name: [...blocks.map((it) => it.name), name].join(' ').trim(), fn, blocks });
  const describe = (name, fn) => {
    blocks = [...blocks, newBlock(name)];
    fn();
    blocks = blocks.slice(0, -1);
  };
  const globals = { describe, test };
  // Tests that must overlap are left to Jest.
  Object.assign(test, { each: each(test, false), concurrent: { each: () => () => {} } });
  Object.assign(describe, { each: each(describe, false) });
  for (const hook of ['beforeAll', 'beforeEach', 'afterEach', 'afterAll'])
    globals[hook] = (fn) => blocks.at(-1)[hook].push(fn);
  return { tests, globals };
}

/**
 * Loads a file with fresh modules, and gives `use` its tests. Each is `{ name, run(ms) }`, and rejects if it fails.
 */
export async function withTestsOf(file, use) {
  const { tests, globals } = declarations();
  const mocker = new ModuleMocker(globalThis);
  // Given the real global object, they would fake node:timers too, which they do not under Jest.
  const global = new Proxy(globalThis, {
    get: (real, name) => real[name],
    set: (real, name, value) => Reflect.set(real, name, value),
  });
  const timers = new ModernFakeTimers({ global, config: { fakeTimers: {} } });
  const jest = {
    fn: mocker.fn.bind(mocker),
    spyOn: mocker.spyOn.bind(mocker),
    restoreAllMocks: () => mocker.restoreAllMocks(),
    useFakeTimers: (options) => timers.useFakeTimers(options),
    useRealTimers: () => timers.useRealTimers(),
    resetModules: () => registry.reset(),
    // The tests use this only to keep a package across resets.
    unstable_mockModule() {},
  };
  const registry = newRegistry({ ...globals, expect, jest });
  const snapshots = join(dirname(file), '__snapshots__', `${basename(file)}.snap`);
  const snapshotFormat = { escapeString: false, printBasicPrototype: false };
  const snapshotState = new SnapshotState(snapshots, {
    updateSnapshot: 'none',
    snapshotFormat,
    rootDir: '.',
  });

  const entered = new Set();
  async function runTest({ name, fn, blocks }) {
    expect.setState({ snapshotState, currentTestName: name, testPath: file, suppressedErrors: [] });
    for (const block of blocks.filter((it) => !entered.has(it))) {
      entered.add(block);
      for (const hook of block.beforeAll) await hook();
    }
    try {
      for (const hook of blocks.flatMap((it) => it.beforeEach)) await hook();
      await fn();
    } finally {
      for (const hook of blocks.toReversed().flatMap((it) => it.afterEach)) await hook();
    }
    for (const error of expect.getState().suppressedErrors) throw error;
  }

  try {
    await within(60_000, () => registry.run(file));
    await use(tests.map((test) => ({ name: test.name, run: (ms) => within(ms, () => runTest(test)) })));
    for (const hook of [...entered].reverse().flatMap((it) => it.afterAll)) await within(5000, hook);
  } finally {
    timers.useRealTimers();
    mocker.restoreAllMocks();
    for (const storage of storages) storage.disable();
    storages.clear();
    for (const name of ['copies', 'test-hooks']) delete globalThis[Symbol.for(`safer-singletons/${name}`)];
  }
}
