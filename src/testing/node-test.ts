// The adapter for node:test: `import 'safer-singletons/node-test'`, above the file's tests and hooks.
import { AsyncResource, executionAsyncResource } from 'node:async_hooks';
import { beforeEach, type TestContext } from 'node:test';
import runningTests from './running-tests.cjs';
import type { RunningTest } from './types.js';

const { storage, begin, refuseEarlyContainer, end } = runningTests;

/** node:test gives the same `t` to a test's hooks and to its body. */
const tests = new WeakMap<object, RunningTest>();
let isFollowing = false;

/**
 * node:test runs each hook and each body in the async context of the place where it was declared, and has no public
 * way to go around them. Both are instances of one subclass of AsyncResource, so we extend the method that calls them.
 */
function followTests(hook: object): void {
  isFollowing = true;
  const shared: AsyncResource = Object.getPrototypeOf(Object.getPrototypeOf(hook));
  // If Node changes this, no code belongs to a test, and overlapping tests get TEST_CONTAINER_ACTIVE.
  if (!(shared instanceof AsyncResource)) return;
  const inherited = shared.runInAsyncScope;
  shared.runInAsyncScope = function (this: AsyncResource, fn, self, ...args) {
    // A subtest is not on record until our hook has run. That hook runs as the caller, and so learns the parent.
    const test = tests.get(args[0] as object) ?? storage.getStore();
    return inherited.call(this, () => storage.run(test, () => fn.apply(self!, args))) as ReturnType<
      typeof fn
    >;
  };
}

beforeEach((context) => {
  if (!isFollowing) followTests(executionAsyncResource());
  const t = context as TestContext & { readonly passed?: boolean };
  const test = begin({ context: t });
  tests.set(t, test);
  const finish = (): Promise<void> => end(test, { failed: !t.passed });

  // `after` hooks run in order, and this is the first. By now the test has added all of its own.
  t.after(() => {
    t.after(finish);
    // If one of those throws, node:test skips the rest. It still aborts the signal.
    t.signal.addEventListener('abort', finish);
  });
  refuseEarlyContainer();
});
