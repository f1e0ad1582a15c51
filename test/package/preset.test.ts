import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { jest } from '@jest/globals';
import { SLOW } from './commands.js';
import { createProject, fixture, link, runJest, write } from './project.js';
import { checkout } from './tarball.js';

jest.setTimeout(SLOW);

const COMPILERS = { '5.4': 'typescript-5.4', '6.0': 'typescript' };

async function projectWith(version: keyof typeof COMPILERS) {
  const packages = ['jest', 'jest-util', '@types/jest', '@types/node', 'zod'];
  const project = await createProject({ 'package.json': { jest: { preset: 'safer-singletons' } } }, packages);
  link(project, 'typescript', COMPILERS[version]);
  // A link would find the checkout's TypeScript in place of the project's.
  const tsJest = join(project, 'node_modules/ts-jest');
  cpSync(join(checkout, 'node_modules/ts-jest'), tsJest, { recursive: true });
  const { dependencies } = JSON.parse(readFileSync(join(tsJest, 'package.json'), 'utf8'));
  for (const name of Object.keys(dependencies)) link(project, name);
  return project;
}

const tsconfig = (options: object) => ({
  compilerOptions: { strict: true, skipLibCheck: true, types: ['jest', 'node'], ...options },
});

describe.each(['5.4', '6.0'] as const)('with TypeScript %s', (version) => {
  let project: string;
  beforeAll(async () => void (project = await projectWith(version)));

  function runWith(options: object, name: string, code = fixture(name)) {
    write(project, { 'tsconfig.json': tsconfig(options), [name]: code });
    return runJest(project, [name]);
  }

  test.each([
    ['legacy', { module: 'commonjs', target: 'es2020', emitDecoratorMetadata: true }],
    ['legacy', { module: 'nodenext', isolatedModules: true }],
    ['standard', { module: 'commonjs', target: 'es2022' }],
    ['standard', { module: 'nodenext' }],
  ])('the preset runs %s decorators under %j', async (mode, options) => {
    const passed = await runWith(
      { ...options, experimentalDecorators: mode === 'legacy' },
      `${mode}.test.ts`,
    );
    expect(passed).toEqual([`${mode} decorators read owner`, `${mode} decorators read reader`]);
  });

  test("the library's types and the project's own checks both apply", async () => {
    const code = `${fixture('standard.test.ts').replace("Settings, 'rights'", "Settings, 'typo'")} const unused = 1;`;
    const failure = runWith({ module: 'nodenext', noUnusedLocals: true }, 'mistakes.test.ts', code);
    await expect(failure).rejects.toThrow(/error[^]*typo[^]*'unused' is declared but/);
  });

  test('the config entry loads, with its parsers', async () => {
    expect(await runWith({ module: 'nodenext' }, 'config.test.ts')).toHaveLength(3);
  });
});

test('a service that fails to close fails its test, and the next test starts clean', async () => {
  const project = await projectWith('6.0');
  write(project, {
    'tsconfig.json': tsconfig({ isolatedModules: true }),
    'a.test.ts': fixture('close-fails.test.ts'),
  });
  await expect(runJest(project)).rejects.toThrow(/● leaves a broken service[^]*Tests: +1 failed, 1 passed/);
});

test('a test container made in beforeAll is refused, since later tests would run without it', async () => {
  const project = await projectWith('6.0');
  write(project, {
    'tsconfig.json': tsconfig({ isolatedModules: true }),
    'a.test.ts': fixture('before-all.test.ts'),
  });
  await expect(runJest(project)).rejects.toThrow(
    'A test container was made before its test began, but it would be gone after one test, and the next would ' +
      'read the live singletons. Make it in beforeEach or in the test, not in beforeAll.',
  );
});

test.each(['ts-jest', 'safer-singletons'])(
  'what Jest resolves or misses is the same under %s',
  async (preset) => {
    const project = await projectWith('6.0');
    write(project, {
      'package.json': { jest: { preset } },
      'tsconfig.json': tsconfig({ isolatedModules: true, module: 'nodenext' }),
      'a.test.ts': fixture('resolves-as-before.test.ts'),
      'both.js': "module.exports = 'both.js';",
      'both.ts': "export = 'both.ts';",
      'chart.js/index.js': "module.exports = 'chart.js/index.js';",
      'chart.ts': "export = 'chart.ts';",
      'node_modules/probing/uncompiled.ts': 'export const size: number = 1;',
      'node_modules/probing/index.js': `
      for (const name of ['absent', 'uncompiled']) {
        try { require('./' + name + '.js'); } catch (error) { exports[name] = error.code; }
      }`,
    });
    expect(await runJest(project)).toHaveLength(5);
  },
);

test("a compiled file's name stands for its source", async () => {
  const project = await projectWith('6.0');
  const sources = ['plain.ts', 'view.tsx', 'common.cts', 'modern.mts', 'mocked.ts', '__mocks__/mocked.ts'];
  write(project, {
    'package.json': {
      jest: {
        preset: 'safer-singletons',
        moduleNameMapper: { '^@/(.*)': '<rootDir>/$1' },
        transformIgnorePatterns: ['/node_modules/(?!in-typescript/)'],
      },
    },
    'tsconfig.json': tsconfig({ isolatedModules: true, jsx: 'react' }),
    'a.test.ts': fixture('resolves-sources.test.ts'),
    'node_modules/in-typescript/index.ts': "export * from './part.js';",
  });
  for (const file of [...sources, 'node_modules/in-typescript/part.ts'])
    write(project, { [file]: `export const file: string = '${file}';` });
  expect(await runJest(project)).toHaveLength(9);
});
