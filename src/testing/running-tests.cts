// The record of running tests. Each runner's adapter writes it, and test-container.ts reads it. It is CommonJS because
// Jest's set-up file must load it in either module mode.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { RunningTest, TestGlobals } from './types.js' with { 'resolution-mode': 'import' };

const RECORD = Symbol.for('safer-singletons/running-tests');
const HOOKS = Symbol.for('safer-singletons/test-hooks');

// Vitest can evaluate a set-up file again in the same global scope.
const { storage, running } = (Reflect.get(globalThis, RECORD) as TestGlobals['record']) ?? createRecord();

function createRecord(): NonNullable<TestGlobals['record']> {
  const record = {
    storage: new AsyncLocalStorage<RunningTest | undefined>(),
    running: new Set<RunningTest>(),
  };
  Reflect.set(globalThis, RECORD, record);
  return record;
}

/** One entry for each loaded copy of the library: `jest.resetModules()` loads it again. */
function libraries(): NonNullable<TestGlobals['hooks']> {
  return Reflect.get(globalThis, HOOKS) ?? [];
}

/** Records that an attempt at a test begins. The adapter runs the test's hooks and body with it in `storage`. */
function begin(facts: Pick<RunningTest, 'context' | 'skippedHooks'>): RunningTest {
  const caller = storage.getStore();
  const test = { ...facts, parent: caller && running.has(caller) ? caller : undefined, isSealed: false };
  running.add(test);
  return test;
}

/** Throws if a test container was made outside any test, as in `beforeAll`. */
function refuseEarlyContainer(): void {
  for (const library of libraries()) library.before();
}

/** Disposes a test's containers, and records that it has ended. Later calls do nothing. */
async function end(test: RunningTest, { failed }: { failed: boolean }): Promise<void> {
  if (!running.has(test)) return;
  const results = await Promise.allSettled(
    libraries().map((library) => storage.run(test, () => library.after(test))),
  );
  running.delete(test);
  test.isSealed = failed || running.size > 0;
  for (const result of results) if (result.status === 'rejected') throw result.reason;
}

export = { storage, running, begin, refuseEarlyContainer, end };
