// One suite, from the tarball, under every runner. .ci/run repeats some of these on Node 24.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { node, SLOW } from '../package/commands.js';
import { commandFor, setUpFor } from '../package/documented.js';
import { runFolder } from '../package/tarball.js';
import { fixtures, projectWith } from './project.js';

const FILES = ['in-turn', 'overlapping', 'own'];
const JEST = ['jest', 'ts-jest', 'typescript', '@jest/globals'];
const { 'tsconfig.json': tsconfig } = setUpFor('Jest with another preset');

function jestWith(version: number, section: string, type = 'commonjs') {
  const nodeArgs = type === 'module' ? commandFor(section).slice(1, -1) : [];
  const config = Object.entries(setUpFor(section)).find(([name]) => name.startsWith('jest.config'))!;
  const cache = `--cacheDirectory=${join(runFolder, 'jest-cache')}`;
  return {
    folder: 'jest',
    files: { 'package.json': { type }, [config[0]]: config[1] },
    packages: version === 29 ? { own: JEST } : { current: JEST },
    args: [
      ...nodeArgs,
      'node_modules/jest/bin/jest.js',
      '-i',
      '--json',
      '--outputFile=report.json',
      cache,
      '--testTimeout=60000',
    ],
  };
}

const vitest = (packages: object, ...options: string[]) => ({
  folder: 'vitest',
  files: {
    'package.json': { type: 'module' },
    'vitest.config.js': "export default { test: { setupFiles: ['safer-singletons/vitest'] } };",
  },
  packages,
  args: [
    'node_modules/vitest/vitest.mjs',
    'run',
    ...options,
    '--reporter=json',
    '--outputFile=report.json',
    '--testTimeout=60000',
  ],
});

const RUNNERS = {
  'Jest 30 with the preset': jestWith(30, 'Jest'),
  'Jest 30 with jest-base': jestWith(30, 'Jest with another preset'),
  'Jest 30 with ES modules': jestWith(30, 'Jest with ES modules', 'module'),
  'Jest 29 with the preset': jestWith(29, 'Jest'),
  'Jest 29 with jest-base': jestWith(29, 'Jest with another preset'),
  'Jest 29 with ES modules': jestWith(29, 'Jest with ES modules', 'module'),
  'Vitest 4': vitest({ current: ['vitest'] }),
  // With one worker, it would share the modules of all three files.
  'Vitest 4.0 in VM threads': vitest({ own: ['vitest-4.0'] }, '--pool=vmThreads', '--maxWorkers=3'),
  'Vitest 3': vitest({ own: ['vitest'] }),
  'Vitest 3.0': vitest({ own: ['vitest-3.0'] }),
  'node:test': {
    folder: 'node',
    files: { 'package.json': { type: 'module' } },
    packages: { current: ['tsx'] },
    args: [
      ...[
        '--import',
        'tsx',
        '--test',
        '--test-reporter=./reporter.js',
        '--test-reporter-destination=report.json',
      ],
      ...FILES.map((file) => `${file}.test.ts`),
    ],
  },
};

/** Says how a test differs from what its title promises. */
function faultsOf({ title, status, failureMessages }) {
  const promised = /\[fails: (.*)\]$/.exec(title)?.[1];
  const messages = failureMessages?.join('\n') ?? '';
  const isRight = promised
    ? status === 'failed' && new RegExp(promised).test(messages.replaceAll(title, ''))
    : status === 'passed' || (status !== 'failed' && MAY_BE_SKIPPED.includes(title));
  return isRight ? [] : [`${title}: ${status} ${messages}`];
}
const MAY_BE_SKIPPED = ['a test skips itself', 'may make the container'];

test.concurrent.each(Object.keys(RUNNERS))(
  'under %s, each test reads its own container and none reads a live value',
  async (name) => {
    const { folder, files, packages, args } = RUNNERS[name];
    const suite = { ...fixtures('suite'), ...fixtures(`suite/${folder}`) };
    const project = await projectWith({ ...suite, 'tsconfig.json': tsconfig, ...files }, packages);
    const read = (file: string) => JSON.parse(readFileSync(join(project, file), 'utf8'));

    // Some tests fail on purpose, so the report decides. A hook that fails outside a test shows only in the output.
    const output = await node(project, ...args).catch(({ message }) => message);
    expect(/(failed to run|Unhandled)[^]{0,2000}/.exec(output)?.[0]).toBeUndefined();
    const results = read('report.json').testResults.flatMap((file) => file.assertionResults);
    expect(results.flatMap(faultsOf)).toEqual([]);

    const titles = [
      ...Object.values(suite)
        .join()
        .matchAll(/\btest\((['"])(.+?)\1,/g),
    ].map((match) => match[2]);
    expect(results.map(({ title }) => title)).toEqual(expect.arrayContaining(titles));
    for (const file of FILES) {
      expect(read(`${file}.live.json`)).toEqual({
        byTests: { calls: 0, reads: 0 },
        control: { seen: 'live', calls: 1, reads: 2 },
      });
    }
  },
  SLOW,
);
