import type { Container } from 'inversify';
import { SingletonContainer, stateOf } from '../container/singleton-container.js';
import { fault, refusal } from '../errors.js';
import { ambient } from '../context/frames.js';
import type { ContainerState, ScopeState } from '../model/records.js';
import { changed, isWithin } from '../model/scopes.js';
import type { RunningTest, TestGlobals } from './types.js';

const RECORD = Symbol.for('safer-singletons/running-tests');
const HOOKS = Symbol.for('safer-singletons/test-hooks');
const everywhere = globalThis as { [RECORD]?: TestGlobals['record']; [HOOKS]?: TestGlobals['hooks'] };

/** The test containers that are not disposed yet. The key `undefined` holds one that was made outside any test. */
const open = new Map<RunningTest | undefined, SingletonContainer>();
/** The last container that each test made, even if it is disposed. */
const made = new WeakMap<RunningTest, SingletonContainer>();

const callingTest = (): RunningTest | undefined => everywhere[RECORD]?.storage.getStore();
const hasEnded = (test: RunningTest): boolean => !everywhere[RECORD]!.running.has(test);

/**
 * Makes a child container that the calling test reads until it ends. Its parent is `parent`, else the enclosing test's
 * container, else the application container, else an empty one.
 *
 * @example
 * beforeEach(() => void createTestContainer().override(FileConfiguration, 'rights', 'owner'));
 */
export function createTestContainer(parent?: Container): SingletonContainer {
  const what = 'createTestContainer() was called';
  const test = callingTest();
  if (test && hasEnded(test)) {
    throw fault(
      'DISPOSED',
      what,
      'its test has ended',
      'Await this work in the test, or give the test more time',
    );
  }
  if (open.has(test) || open.has(undefined)) {
    throw fault(
      'TEST_CONTAINER_ACTIVE',
      what,
      'another test container is active',
      'Await disposeTestContainer() in afterEach; in concurrent tests, use container.createChild().run(fn)',
    );
  }
  if (parent && typeof parent.isBound !== 'function') {
    const fix = 'Pass a container, or nothing for the application container';
    throw fault('NO_CONTAINER', what, 'not with a container', fix);
  }
  const container = new SingletonContainer({
    parent: parent ?? containerOf(test) ?? ambient.application?.face ?? new SingletonContainer(),
  });
  stateOf(container).kind = 'test';
  changed(stateOf(container));
  open.set(test, container);
  if (test) made.set(test, container);
  stateOf(container).undoOnDispose.push(() => open.delete(test));
  return container;
}

/** Disposes the calling test's container, if it has one. Each runner's set-up does this after each test. */
export async function disposeTestContainer(): Promise<void> {
  const test = callingTest();
  // As `afterEach(disposeTestContainer)` beside an adapter, this would come before the test's other clean-up. The
  // argument is not declared, because Jest would take it for a `done` callback.
  // eslint-disable-next-line prefer-rest-params
  if (test && (hasEnded(test) || (test.context && test.context === arguments[0]))) return;
  await (open.get(test) ?? open.get(undefined))?.dispose();
}

/** The container that a running test reads: its own, or else that of the nearest test around it. */
function containerOf(test: RunningTest | undefined): SingletonContainer | undefined {
  return open.get(test) ?? (test && containerOf(test.parent));
}

/** The test container that the calling code reads. Given an `owner`, only one that lies below it counts. */
/** @internal */
export function findTestContainer(owner?: ScopeState): ContainerState | undefined {
  const test = callingTest();
  const candidates = !test
    ? runningContainers()
    : hasEnded(test)
      ? containersAfter(test)
      : [containerOf(test)];
  const found = candidates.flatMap((it) =>
    it && (!owner || isWithin(stateOf(it), owner)) ? [stateOf(it)] : [],
  );
  if (found.length > 1) {
    throw refusal(
      'TEST_CONTAINER_ACTIVE',
      'this code belongs to no test, and several running tests have a test container',
      'Run these tests one at a time, or start the server inside each test',
    );
  }
  const { application } = ambient;
  if (
    !candidates[0] &&
    test?.skippedHooks?.beforeEach &&
    application &&
    (owner ?? application) === application
  ) {
    throw refusal(
      'NO_CONTAINER',
      'this test has no test container, and Jest does not run beforeEach for test.concurrent',
      'Call createTestContainer() in the test itself, or read the application on purpose with its run()',
    );
  }
  return found[0];
}

/** What code that belongs to no test, such as a server, can read. A subtest's container hides its parent's. */
function runningContainers(): SingletonContainer[] {
  if (open.has(undefined)) return [open.get(undefined)!];
  const innermost = new Map(open);
  for (const test of open.keys())
    for (let outer = test?.parent; outer; outer = outer.parent) innermost.delete(outer);
  return [...innermost.values()];
}

/**
 * What the work that a test left behind can read. It may be a server that later tests use, so it follows the running
 * test. But it never falls back to live values: it gets its own test's container, which is disposed.
 */
function containersAfter(test: RunningTest): SingletonContainer[] {
  let last: SingletonContainer | undefined;
  for (let it: RunningTest | undefined = test; it; it = it.parent) last ??= made.get(it);
  return last && (test.isSealed || open.size === 0) ? [last] : runningContainers();
}

function refuseEarlyContainer(): void {
  if (!open.has(undefined)) return;
  throw fault(
    'TEST_CONTAINER_ACTIVE',
    'A test container was made before its test began',
    'it would be gone after one test, and the next would read the live singletons',
    'Make it in beforeEach or in the test, not in beforeAll',
  );
}

async function disposeAfter(test: RunningTest | undefined): Promise<void> {
  // A container made outside any test lasts until the tests that have hooks are over, as with a plain afterEach.
  const withHooks = [...(everywhere[RECORD]?.running ?? [])].filter((it) => !it.skippedHooks);
  const isLast = !test?.skippedHooks && withHooks.every((it) => it === test);
  try {
    await open.get(test)?.dispose();
  } finally {
    if (isLast) await open.get(undefined)?.dispose();
  }
}

ambient.findTestContainer = findTestContainer;
(everywhere[HOOKS] ??= []).push({ before: refuseEarlyContainer, after: disposeAfter });
