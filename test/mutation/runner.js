// A test runner for Stryker. Its runners for Jest and Vitest load inversify again for each of thousands of mutants.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { performance } from 'node:perf_hooks';
import { declareClassPlugin, PluginKind } from '@stryker-mutator/api/plugin';
import { TestStatus } from '@stryker-mutator/api/test-runner';
import { watch, withTestsOf } from './suite.js';

/** The tests that run the library in their own process. */
const TESTS =
  /^(errors|copies|toolchains\/(messages|hidden-getter))\.test|^(keys|readonly|inversify|model|context|inference|resolve|lifecycle|work|fields|diagnostics|container|testing|hosts)\/(?!process).*\.test/;
/** Stands for what a file runs as it loads, which any of its tests may depend on. */
const LOADING = 'loading';
const TIMES = 'times.json';
/** A slow test is left out for a mutant that many others reach. That can only lower the score. */
const [SLOW_MS, MANY] = [100, 50];

process.env.MODEL_RUNS ??= '10';
const stryker = Object.assign((globalThis.__stryker__ ??= {}), { watch });

class Runner {
  capabilities() {
    return { reloadEnvironment: true };
  }

  async dryRun() {
    const results = [];
    const record = (id, name, start, error) => {
      const status = error ? TestStatus.Failed : TestStatus.Success;
      results.push({
        id,
        name,
        status,
        timeSpentMs: performance.now() - start,
        failureMessage: error?.stack,
      });
    };
    const files = readdirSync('test', { recursive: true }).map((file) => file.replaceAll('\\', '/'));
    for (const file of files.filter((it) => TESTS.test(it) && it.endsWith('.ts'))) {
      stryker.currentTestId = `${file}#${LOADING}`;
      await withTestsOf(resolve('test', file), async (tests) => {
        record(stryker.currentTestId, file, performance.now());
        for (const [index, { name, run }] of tests.entries()) {
          const [id, start] = [(stryker.currentTestId = `${file}#${index}`), performance.now()];
          record(id, `${file}: ${name}`, start, await run(60_000).catch((error) => error));
        }
      });
    }
    stryker.currentTestId = undefined;
    writeFileSync(TIMES, JSON.stringify(Object.fromEntries(results.map((it) => [it.id, it.timeSpentMs]))));
    return { status: 'complete', tests: results, mutantCoverage: stryker.mutantCoverage };
  }

  async mutantRun({ activeMutant, testFilter, sandboxFileName }) {
    const times = (this.times ??= JSON.parse(readFileSync(TIMES, 'utf8')));
    const filter = new Set(testFilter ?? Object.keys(times));
    const idsByFile = new Map();
    for (const id of Object.keys(times)) {
      const [file, test] = id.split('#');
      if (times[id] > SLOW_MS && filter.size > MANY) continue;
      if (test !== LOADING && (filter.has(id) || filter.has(`${file}#${LOADING}`)))
        idsByFile.set(file, [...(idsByFile.get(file) ?? []), id]);
    }
    // The first failure ends the run, so the likeliest and quickest come first.
    const costOf = ([file, ids]) =>
      file === this.lastKillers?.[sandboxFileName]
        ? 0
        : ids.reduce((sum, id) => sum + times[id], 30) / ids.length;

    let nrOfTests = 0;
    for (const [file, ids] of [...idsByFile].sort((a, b) => costOf(a) - costOf(b))) {
      nrOfTests += ids.length;
      const failure = await this.firstFailure(file, ids, activeMutant.id);
      if (!failure) continue;
      // What an earlier mutant left behind must not count against this one. Stryker tries again in a new process.
      if (await this.firstFailure(file, [failure.id])) throw new Error(`${failure.id} fails with no mutant`);
      (this.lastKillers ??= {})[sandboxFileName] = file;
      return { status: 'killed', killedBy: [failure.id], failureMessage: failure.message, nrOfTests };
    }
    return { status: 'survived', nrOfTests };
  }

  async firstFailure(file, ids, activeMutant) {
    Object.assign(stryker, { activeMutant, hitCount: 0, hitLimit: 5_000_000 });
    let [id] = ids;
    try {
      await withTestsOf(resolve('test', file), async (tests) => {
        for (id of ids) await tests[id.split('#')[1]].run(2000 + 10 * this.times[id]);
      });
    } catch (error) {
      return { id, message: String(error?.message).slice(0, 300) };
    } finally {
      stryker.activeMutant = undefined;
    }
  }
}

export const strykerPlugins = [declareClassPlugin(PluginKind.TestRunner, 'in-process', Runner)];
