// Vitest's adapter: `setupFiles: ['safer-singletons/vitest']`.
import * as vitest from 'vitest';
import runningTests from './running-tests.cjs';

const { storage, begin, refuseEarlyContainer, end } = runningTests;

type Context = vitest.TestContext;
type Handler = (context: Context) => unknown;

const hasFailed = ({ task }: Context): boolean => task.result?.state !== 'pass';

/** From Vitest 4.1, one hook goes around all else that belongs to a test. */
async function aroundEach(runTest: () => Promise<void>, context: Context): Promise<void> {
  const test = begin({ context });
  try {
    refuseEarlyContainer();
    await storage.run(test, runTest);
  } finally {
    await end(test, { failed: hasFailed(context) });
  }
}

/** Before 4.1, Vitest calls the first `beforeEach` without awaiting anything, so the context reaches the whole test. */
function beforeEach(context: Context): void {
  const test = begin({ context });
  storage.enterWith(test);
  const finish = (): Promise<void> => end(test, { failed: hasFailed(context) });

  // The first of these handlers runs last, after the fixtures' teardown. Only `onTestFailed` handlers come later.
  context.onTestFinished(async () => {
    const task: Context['task'] & { onFailed?: Handler[] } = context.task;
    const handlers = (task.result?.state === 'fail' && task.onFailed) || [];
    let pending = handlers.length;
    if (pending === 0) return finish();
    task.onFailed = handlers.map((handler) => async (argument) => {
      try {
        await handler(argument);
      } finally {
        if (--pending === 0) await finish();
      }
    });
  });
  refuseEarlyContainer();
}

// Before Node 24, promises made while no storage is on share one context, so a test would enter it for all of them.
storage.enterWith(undefined);

// Where Vitest kept these before 4.1. A variable, so that Vite does not look for the entry in later versions.
const OLD_ENTRY = 'vitest/suite';
const { getCurrentSuite, getSuiteHooks } =
  'aroundEach' in vitest
    ? vitest.TestRunner
    : await import(/* @vite-ignore */ OLD_ENTRY).then(
        (old) => ({ ...old, getSuiteHooks: old.getHooks }) as typeof vitest.TestRunner,
      );

// Not the public `beforeEach` or `aroundEach`: they set up automatic fixtures before they call the hook, and they put
// it after the hooks of other set-up files.
getCurrentSuite().on('beforeAll', (file) => {
  const hooks = getSuiteHooks(file as vitest.RunnerTestFile);
  if ('aroundEach' in vitest) hooks.aroundEach.unshift(aroundEach);
  else hooks.beforeEach.unshift(beforeEach);
});
