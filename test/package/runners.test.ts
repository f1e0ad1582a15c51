// Runs the very lines for each runner in docs/testing.md and docs/toolchains.md.
import { jest } from '@jest/globals';
import { node, SLOW } from './commands.js';
import { commandFor, EXAMPLE_TESTS, setUpFor } from './documented.js';
import { createProject, fixture, passedIn, runJest } from './project.js';

jest.setTimeout(SLOW);

const JEST = ['jest', 'ts-jest', 'typescript', '@types/jest', '@types/node', '@jest/globals'];
const commonJs = { 'package.json': {} };
const esModules = { 'package.json': { type: 'module' } };
const disposal = { 'disposal.test.ts': fixture('disposal.test.ts') };
const expected = expect.arrayContaining([...EXAMPLE_TESTS, 'both containers were disposed']);

test('CommonJS Jest needs the preset alone', async () => {
  const project = await createProject({ ...commonJs, ...setUpFor('Jest'), ...disposal }, JEST);
  expect(await runJest(project)).toEqual(expected);
});

test('a project keeps its own preset by adding jest-base', async () => {
  const files = { ...commonJs, ...setUpFor('Jest with another preset'), ...disposal };
  expect(await runJest(await createProject(files, JEST))).toEqual(expected);
});

test('a project adds its own transformer and packages to jest-base', async () => {
  const presets = [
    ['@babel/preset-env', { targets: { node: 'current' }, include: ['transform-class-properties'] }],
    { plugins: [['@babel/plugin-proposal-decorators', { version: 'legacy' }]] },
    ['@babel/preset-typescript', { allowDeclareFields: true }],
  ];
  const files = {
    ...commonJs,
    ...setUpFor('Jest with settings of your own'),
    ...disposal,
    'babel.config.json': { presets },
    'node_modules/your-package/index.js': 'export default 1;',
    'yours.test.ts': "import one from 'your-package'; test('yours loads', () => expect(one).toBe(1));",
  };
  const passed = await runJest(await createProject(files, ['jest', 'typescript', '@babel']));
  expect(passed).toEqual(expected);
  expect(passed).toContain('yours loads');
});

test("a project's own resolver works inside the preset's", async () => {
  const files = {
    ...commonJs,
    ...setUpFor('Jest', 'Jest with a resolver of your own'),
    'your-resolver.cjs':
      "module.exports = (name, options) => options.defaultResolver(name === 'alias' ? './editor.ts' : name, options);",
    'yours.test.js': "test('yours resolves', () => expect(require('alias')).toBe(require('./editor.js')));",
  };
  expect((await runJest(await createProject(files, JEST))).sort()).toEqual([
    ...EXAMPLE_TESTS,
    'yours resolves',
  ]);
});

test('Jest with ES modules disposes through jest-base', async () => {
  const { 'tsconfig.json': tsconfig } = setUpFor('Jest with another preset');
  const files = { ...esModules, 'tsconfig.json': tsconfig, ...setUpFor('Jest with ES modules'), ...disposal };
  const nodeArgs = commandFor('Jest with ES modules').slice(1, -1);
  expect(await runJest(await createProject(files, JEST), [], nodeArgs)).toEqual(expected);
});

const { 'tsconfig.json': tsconfig } = setUpFor('Jest');

/** The documented set-up, and the same with a plain hook in the place of our entry. */
function bothWays(section: string, runner: string, replace: (files, hook: string) => object) {
  const files = { ...esModules, 'tsconfig.json': tsconfig, ...setUpFor(section) };
  const hook = `
    import { afterEach } from '${runner}';
    import { disposeTestContainer } from 'safer-singletons/testing';
    afterEach(disposeTestContainer);`;
  return Object.entries({ 'our entry': files, 'a hook': { ...files, ...replace(files, hook) } });
}

test.each(
  bothWays('Vitest', 'vitest', (_, hook) => ({
    'vitest.config.js': "export default { test: { globals: true, setupFiles: ['./hook.js'] } };",
    'hook.js': hook,
  })),
)('Vitest disposes through %s', async (_, files) => {
  const report = await node(
    await createProject(files, ['vitest']),
    'node_modules/vitest/vitest.mjs',
    'run',
    '--reporter=json',
    '--testTimeout=60000',
  );
  expect(passedIn(report)).toEqual(EXAMPLE_TESTS);
});

test.each(
  bothWays('node:test', 'node:test', (files, hook) => ({
    'editor.spec.ts': hook + files['editor.spec.ts'].split("import 'safer-singletons/node-test';")[1],
  })),
)('node:test disposes through %s', async (_, files) => {
  const project = await createProject(files, ['tsx']);
  const report = await node(project, '--test-reporter=tap', ...commandFor('node:test').slice(1));
  expect([...report.matchAll(/^ok \d+ - (.*)/gm)].map(([, name]) => name)).toEqual(EXAMPLE_TESTS);
});
