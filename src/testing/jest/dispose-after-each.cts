// Jest's adapter. Jest has no public way to run code around each test, so this edits jest-circus's tree of tests.
import { types } from 'node:util';
import { afterAll, afterEach, beforeAll, beforeEach, jest } from '@jest/globals';
import type runningTests from '../running-tests.cjs';

// Not an import, which `automock` would replace.
const { storage, begin, refuseEarlyContainer, end } =
  jest.requireActual<typeof runningTests>('../running-tests.cjs');

type RunningTest = ReturnType<typeof begin>;
type Done = (error?: unknown) => void;
type Callback = (this: object, done?: Done) => unknown;

interface Hook {
  readonly type: string;
  fn: Callback;
}

interface Test {
  readonly concurrent: boolean;
  readonly status: string | null;
  readonly errors: unknown[];
  fn?: Callback;
}

interface Describe {
  readonly hooks: Hook[];
  readonly children: readonly (Describe | Test)[];
}

const stateKey = Object.getOwnPropertySymbols(globalThis).find(
  (it) => it.description === 'JEST_STATE_SYMBOL',
);
const root: Describe | undefined = stateKey && Reflect.get(globalThis, stateKey).rootDescribeBlock;

/** Jest gives one new object as `this` to the hooks and the body of each attempt at a test. */
const attempts = new WeakMap<object, { test: RunningTest; errors?: readonly unknown[] }>();

/** The concurrent tests whose bodies have not settled. */
const unsettled = new Map<RunningTest, Test>();

/** Ends the concurrent tests that Jest has given up on. No hook tells us when one times out. */
async function endTimedOut(): Promise<void> {
  for (const [test, { status }] of unsettled) if (status === 'done') await endConcurrent(test, true);
}

function endConcurrent(test: RunningTest, failed: boolean): Promise<void> {
  unsettled.delete(test);
  return end(test, { failed });
}

async function first(this: object): Promise<void> {
  attempts.set(this, { test: begin({ context: undefined }) });
  refuseEarlyContainer();
  await endTimedOut();
}

async function last(this: object): Promise<void> {
  const attempt = attempts.get(this);
  // There is no list of errors if a beforeEach failed, so that the body never ran.
  if (attempt) await end(attempt.test, { failed: attempt.errors?.length !== 0 });
}

function afterFile(): Promise<void> {
  // Before Node 24, each enabled storage slows every promise of the files that this worker runs later.
  return endTimedOut().finally(() => storage.disable());
}

/** Makes a hook or a test's body run as part of its test. A proxy keeps the `length` by which Jest offers `done`. */
function inItsTest(fn: Callback, entry?: Test, hasBeforeEach = false): Callback {
  // Jest drives a generator itself, with another `this`. Its code belongs to no test.
  if (types.isGeneratorFunction(fn)) return fn;
  return new Proxy(fn, {
    apply(_, self: object, [done]: [Done?]): unknown {
      if (entry?.concurrent && !attempts.has(self)) {
        if (!done) return withoutHooks(entry, hasBeforeEach, () => fn.call(self));
        const body = (): Promise<void> =>
          new Promise((resolve, reject) =>
            fn.call(self, (error?: unknown) => (error ? reject(error) : resolve())),
          );
        return void withoutHooks(entry, hasBeforeEach, body).then(done, done);
      }
      const attempt = attempts.get(self);
      if (attempt && entry) attempt.errors = entry.errors;
      return storage.run(attempt?.test, () => (done ? fn.call(self, done) : fn.call(self)));
    },
  });
}

/** Jest runs no hooks for `test.concurrent`, so the body is the whole test. */
async function withoutHooks(entry: Test, hasBeforeEach: boolean, body: () => unknown): Promise<void> {
  const test = begin({ context: undefined, skippedHooks: { beforeEach: hasBeforeEach } });
  unsettled.set(test, entry);
  try {
    await storage.run(test, body);
  } catch (error) {
    await endConcurrent(test, true).catch((closing: unknown) => entry.errors.push(closing));
    throw error;
  }
  await endConcurrent(test, false);
}

function follow({ hooks, children }: Describe, hasBeforeEach: boolean): void {
  for (const hook of hooks) {
    if (notTheUsers.has(hook.fn) || !hook.type.endsWith('Each')) continue;
    hook.fn = inItsTest(hook.fn);
    hasBeforeEach ||= hook.type === 'beforeEach';
  }
  for (const child of children) {
    if ('children' in child) follow(child, hasBeforeEach);
    else child.fn &&= inItsTest(child.fn, child, hasBeforeEach);
  }
}

/** Jest's first hook is its own, for `resetMocks` and the like. */
const notTheUsers = new Set([root?.hooks[0]?.fn, first, last]);

beforeEach(first);
afterEach(last);
afterAll(afterFile);

beforeAll(() => {
  if (!root) return;
  // Top-level hooks run in the order of their definition. Ours must go around the test file's own.
  const rank = ({ fn }: Hook): number => Number(fn === last || fn === afterFile) - Number(fn === first);
  root.hooks.sort((a, b) => rank(a) - rank(b));
  follow(root, false);
});
