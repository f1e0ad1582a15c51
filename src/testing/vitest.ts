// Vitest's adapter: `setupFiles: ['safer-singletons/vitest']`.
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import * as vitest from 'vitest';
import runningTests from './running-tests.cjs';

const { storage, running, begin, refuseEarlyContainer, end } = runningTests;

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

/** Vitest 3.0 runs no clean-up for a test that calls `skip()`, so the next test, or the end of the file, ends it. */
async function endSkipped(): Promise<void> {
  for (const test of running) {
    const { task } = test.context as Context;
    if (task.mode === 'skip') await end(test, { failed: true });
  }
}

/** Before 4.1, Vitest calls the first `beforeEach` without awaiting anything, so the context reaches the whole test. */
async function beforeEach(context: Context): Promise<void> {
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
  await endSkipped();
  refuseEarlyContainer();
}

// Before Node 24, promises made while no storage is on share one context, so a test would enter it for all of them.
storage.enterWith(undefined);

/** Before 4.1, these functions had an entry of their own. Vite would refuse a plain import of it in later versions. */
async function oldTestRunner(): Promise<typeof vitest.TestRunner> {
  const path = createRequire(import.meta.url).resolve('vitest/suite');
  const old = await import(/* @vite-ignore */ pathToFileURL(path).href);
  return { ...old, getSuiteHooks: old.getHooks };
}

const { getCurrentSuite, getSuiteHooks } = 'aroundEach' in vitest ? vitest.TestRunner : await oldTestRunner();

// Not the public `beforeEach` or `aroundEach`: they set up automatic fixtures before they call the hook, and they put
// it after the hooks of other set-up files.
getCurrentSuite().on('beforeAll', (file) => {
  const hooks = getSuiteHooks(file as vitest.RunnerTestFile);
  if ('aroundEach' in vitest) return void hooks.aroundEach.unshift(aroundEach);
  hooks.beforeEach.unshift(beforeEach);
  hooks.afterAll.push(endSkipped);
});
