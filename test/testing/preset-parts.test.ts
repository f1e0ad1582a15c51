// The preset's parts, one by one. test/package runs them together, under a real Jest.
import {
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { jest } from '@jest/globals';
import { transformSync } from 'esbuild';

const imported = createRequire(import.meta.url);
const sources = fileURLToPath(new URL('../../src/testing/jest', import.meta.url));
const DIST = '/app (1)/packages/safer-singletons/dist';

/** Loads a part as if it were installed in DIST, with `given` in the place of some imports. */
function load(name, given = {}) {
  const { code } = transformSync(readFileSync(join(sources, `${name}.cts`), 'utf8'), {
    loader: 'ts',
    format: 'cjs',
  });
  const find = (id) => given[id] ?? (id.startsWith('.') ? load(basename(id, '.cjs')) : imported(id));
  const module: any = { exports: {} };
  new Function('module', 'require', '__dirname', code)(module, find, `${DIST}/testing/jest`);
  return module.exports;
}

const root = mkdtempSync(join(tmpdir(), 'preset-'));
afterEach(() => rmSync(root, { recursive: true, force: true }));

function write(files) {
  for (const [name, text] of Object.entries<string>(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
}

describe('the preset', () => {
  test.each([
    ['/app/node_modules/inversify/lib/index.js', 'to-commonjs.cjs'],
    ['C:\\app\\node_modules\\@inversifyjs\\reflect-metadata-utils\\lib\\index.js', 'to-commonjs.cjs'],
    ['/app/node_modules/yaml/browser/index.js', 'to-commonjs.cjs'],
    [`${DIST}/keys/key.js`, 'to-commonjs.cjs'],
    ['/app/node_modules/any/index.mjs', 'to-commonjs.cjs'],
    ['/app/node_modules/vitest-like/index.js', undefined],
    ['/app/node_modules/vitest/dist/index.js', 'to-commonjs.cjs'],
    ['C:\\app\\node_modules\\@vitest\\runner\\dist\\index.js', 'to-commonjs.cjs'],
    ['/app/node_modules/vitest/node_modules/express/index.js', undefined],
    ['/app/src/editor.ts', 'typescript.cjs'],
    ['/app/src/editor.js', undefined],
    ['/app/node_modules/express/lib/index.js', undefined],
    ['/app/node_modules/other/index.ts', undefined],
  ])('gives %s to %s', (file, expected) => {
    const { transform, transformIgnorePatterns } = load('preset');
    const matches = (pattern) => new RegExp(pattern).test(file);
    const pattern = transformIgnorePatterns.some(matches) ? undefined : Object.keys(transform).find(matches);
    expect(pattern && basename(transform[pattern])).toBe(expected);
  });

  test('names its resolver and its hooks', () => {
    const { resolver, setupFilesAfterEnv } = load('preset');
    expect([resolver, ...setupFilesAfterEnv].map((file) => basename(file))).toEqual([
      'resolver.cjs',
      'dispose-after-each.cjs',
    ]);
  });
});

test('the search for ES modules follows nesting, scopes and links, and passes over what is broken', () => {
  const module = '{ "type": "module" }';
  write({
    'app/node_modules/plain/package.json': '{ "repository": { "type": "module" } }',
    'app/node_modules/plain/node_modules/nested/package.json': module,
    'app/node_modules/broken/package.json': '{ "type": "module"',
    'app/node_modules/.cache/package.json': module,
    'app/node_modules/.pnpm/a@1/node_modules/a/package.json': '{}',
    'app/node_modules/.pnpm/a@1/node_modules/beside-a/package.json': module,
    'node_modules/@scope/above/package.json': module,
    'sibling/package.json': module,
  });
  const links = {
    'app/node_modules/a': 'app/node_modules/.pnpm/a@1/node_modules/a',
    'app/node_modules/dangling': 'nowhere',
    'node_modules/sibling': 'sibling',
    'node_modules/app': 'app',
  };
  for (const [path, target] of Object.entries(links))
    symlinkSync(join(root, target), join(root, path), 'junction');
  expect(load('es-modules')(join(root, 'app'))).toEqual({
    names: [join('@scope', 'above'), 'beside-a', 'nested'],
    linked: [realpathSync(join(root, 'sibling'))],
  });
});

describe('the resolver', () => {
  function resolve(request, existing, folder = 'src') {
    const defaultResolver = (name) => {
      if (existing.includes(name)) return name;
      throw new Error(`Cannot find ${name}`);
    };
    try {
      return load('resolver')(request, { basedir: join(root, folder), defaultResolver });
    } catch (error: any) {
      return error.message;
    }
  }

  test.each([
    ['./a.js', ['./a.js', './a.ts'], './a.js'],
    ['./a.js', ['./a.ts', './a.tsx'], './a.ts'],
    ['../a.js', ['../a.tsx'], '../a.tsx'],
    ['./a.jsx', ['./a.tsx'], './a.tsx'],
    ['./a.cjs', ['./a.cts'], './a.cts'],
    ['/src/a.mjs', ['/src/a.mts'], '/src/a.mts'],
    ['./a.js', [], 'Cannot find ./a.js'],
    ['./a.json', ['./a.ts'], 'Cannot find ./a.json'],
    ['chart.js', ['chart.ts'], 'Cannot find chart.js'],
  ])('for %s among %j gives %s', (request, existing, expected) => {
    expect(resolve(request, existing)).toBe(expected);
  });

  test('gives a package its sources only in a folder without JavaScript', () => {
    const folders = ['node_modules/compiled', 'node_modules/modular', 'node_modules/typed', 'src'];
    write({ [`${folders[0]}/index.js`]: '', [`${folders[0]}/a.ts`]: '', [`${folders[1]}/index.mjs`]: '' });
    write({ [`${folders[2]}/package.json`]: '', 'src/index.js': '' });
    expect(folders.map((folder) => resolve('./a.js', ['./a.ts'], folder))).toEqual([
      'Cannot find ./a.js',
      'Cannot find ./a.js',
      './a.ts',
      './a.ts',
    ]);
  });
});

describe("the transformer of a dependency's modules", () => {
  const source = "import path from 'node:path'; export class A { x = path.sep }";

  test('makes CommonJS with a source map, unless Jest runs modules', () => {
    const { process } = load('to-commonjs');
    const { code, map } = process(source, 'a.js', {});
    const exports: any = {};
    new Function('exports', 'require', code)(exports, imported);
    expect([new exports.A().x, JSON.parse(map).sources]).toEqual([imported('node:path').sep, ['a.js']]);
    expect(process(source, 'a.js', { supportsStaticESM: true })).toEqual({ code: source });
  });

  test('lets a module use import.meta, and declare the names that CommonJS has', () => {
    const code = `
      import { createRequire } from 'node:module';
      const require = createRequire(import.meta.url), __dirname = import.meta.dirname, module = 1;
      export default [require('node:path').sep, __dirname, module];`;
    const path = join(root, 'a.mjs');
    const exports: any = {};
    const converted = load('to-commonjs').process(code, path, {}).code;
    new Function('exports', 'require', '__dirname', 'module', converted)(exports, imported);
    expect(exports.default).toEqual([imported('node:path').sep, root, 1]);
  });

  test('leaves CommonJS as it is', () => {
    const code = "exports.load = () => import('a');";
    expect(load('to-commonjs').process(code, 'a.js', {})).toEqual({ code });
  });

  test('has another cache key for another source, file or mode', () => {
    const { getCacheKey } = load('to-commonjs');
    const inputs = [
      [source, 'a.js', {}],
      ['', 'a.js', {}],
      [source, 'b.js', {}],
      [source, 'a.js', { supportsStaticESM: true }],
    ];
    expect(new Set([...inputs, ...inputs].map((input) => getCacheKey(...input))).size).toBe(4);
  });
});

describe("over a project's tsconfig", () => {
  const always = { module: 'commonjs', moduleResolution: 'bundler', verbatimModuleSyntax: false };
  const lowered = { target: 'es2022', lib: ['esnext', 'dom', 'dom.iterable', 'dom.asynciterable'] };

  test.each([
    ['6.0', undefined, { esModuleInterop: true, ...lowered }],
    ['5.4', { module: 'node16' }, { esModuleInterop: true, ...lowered }],
    ['5.4', { module: 'commonjs' }, {}],
    ['5.4', { target: 'esnext', lib: ['es2023'] }, { target: 'es2022' }],
    ['6.0', { target: 'es2020', esModuleInterop: false }, {}],
  ])('TypeScript %s with %j gets %j', (version, compilerOptions, expected) => {
    write({ 'a.ts': '', ...(compilerOptions && { 'tsconfig.json': JSON.stringify({ compilerOptions }) }) });
    const made: unknown[] = [];
    class TsJestTransformer {
      constructor(options) {
        made.push(options);
      }
      process = (source) => `compiled ${source}`;
      getCacheKey = (source) => `key of ${source}`;
    }
    const typescript = { ...imported('typescript'), version };
    const transformer = load('typescript', {
      typescript,
      'ts-jest': { TsJestTransformer },
    }).createTransformer();
    const args = ['a', 'a.ts', { config: { rootDir: root } }];
    expect([transformer.getCacheKey(...args), transformer.process(...args)]).toEqual([
      'key of a',
      'compiled a',
    ]);
    expect(made).toEqual([{ tsconfig: { ...always, ...expected }, diagnostics: { ignoreCodes: [5011] } }]);
  });
});

test("the hooks reach every copy of the library, and report one's failure to dispose after the rest", async () => {
  const hooks: any = {};
  const globals = Object.fromEntries(
    ['beforeAll', 'afterAll', 'beforeEach', 'afterEach'].map((name) => [name, (fn) => (hooks[name] = fn)]),
  );
  load('dispose-after-each', {
    '@jest/globals': { ...globals, jest: { requireActual: () => load('../running-tests') } },
  });
  const key = Symbol.for('safer-singletons/test-hooks');
  const real = globalThis[key];
  const sound = { before: jest.fn(), after: jest.fn(async () => {}) };
  try {
    globalThis[key] = [sound];
    await hooks.beforeEach();
    await hooks.afterEach();
    globalThis[key] = undefined;
    await hooks.beforeEach();
    globalThis[key] = [{ after: () => Promise.reject(new Error('no')) }, sound];
    await expect(hooks.afterEach()).rejects.toThrow('no');
  } finally {
    globalThis[key] = real;
  }
  expect([sound.before.mock.calls.length, sound.after.mock.calls.length]).toEqual([1, 2]);
});
