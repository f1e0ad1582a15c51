import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { jest } from '@jest/globals';
import { build } from 'esbuild';
import { linesOf } from '../docs/markdown.js';
import { node, SLOW } from './commands.js';
import { createProject, fixture } from './project.js';
import { readmeExample } from './readme-example.js';
import { checkout, manifest, packed } from './tarball.js';

jest.setTimeout(SLOW);

const tool = (name: string, ...args: string[]) => node(checkout, join('node_modules/.bin', name), ...args);

/** The names of the packages that the given files import, directly or through the package's other files. */
async function importedBy(...entryPoints: string[]) {
  const { metafile } = await build({
    absWorkingDir: (await packed()).unpacked,
    entryPoints,
    bundle: true,
    packages: 'external',
    format: 'esm',
    metafile: true,
    write: false,
    outdir: 'unused',
  });
  const imports = Object.values(metafile.inputs).flatMap((input) => input.imports);
  return [...new Set(imports.filter(({ external }) => external).map(({ path }) => path))].sort();
}

test.each(['example.mjs', 'example.cjs'])("the README's example runs as %s", async (file) => {
  const project = await createProject(readmeExample.files);
  expect(linesOf(await node(project, file))).toEqual(readmeExample.prints);
});

test('import and require give one copy of each entry', async () => {
  const project = await createProject({ 'one-copy.cjs': fixture('one-copy.cjs') });
  expect(JSON.parse(await node(project, 'one-copy.cjs'))).toEqual([true, true, true]);
  expect(JSON.parse(await node(project, 'one-copy.cjs', 'safer-singletons/http'))).toEqual([true]);
});

test('the tarball holds the library and its manual, with no editor and no SQLite', async () => {
  const { unpacked } = await packed();
  expect(readdirSync(unpacked).sort()).toEqual(['LICENSE', 'README.md', 'dist', 'docs', 'package.json']);
  const dist = readdirSync(join(unpacked, 'dist'), { recursive: true, encoding: 'utf8' });
  expect(dist.filter((name) => /editor/.test(name))).toEqual([]);
  const installed = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
  const imported = await importedBy('dist/**/*.js', 'dist/**/*.cjs');
  expect([...installed, ...imported].filter((name) => /sql/i.test(name))).toEqual([]);
});

test('the main and testing entries import inversify and nothing else', async () => {
  expect(await importedBy('dist/index.js', 'dist/testing/index.js')).toEqual(['inversify']);
});

test('the http entry imports no framework', async () => {
  expect(await importedBy('dist/hosts/http/index.js')).toEqual(['inversify', 'node:util']);
});

test('the fetch entry imports nothing of Node, except for workerd, and the react entry only React', async () => {
  expect(await importedBy('dist/hosts/fetch/index.js')).toEqual(['inversify']);
  expect(await importedBy('dist/hosts/fetch/workerd.js')).toEqual(['inversify', 'node:async_hooks']);
  expect(await importedBy('dist/hosts/react/index.js')).toEqual(['inversify', 'react']);
});

test('publint has no warning', async () => {
  expect(await tool('publint', 'run', (await packed()).tarball, '--strict')).toContain('All good');
});

test('arethetypeswrong passes for an ESM-only package', async () => {
  const report = await tool('attw', (await packed()).tarball, '--profile', 'esm-only');
  expect(report).toContain('safer-singletons/testing');
});

test('the lockfile names no registry', () => {
  expect(readFileSync(join(checkout, 'package-lock.json'), 'utf8')).not.toContain('"resolved"');
});

describe.each(['typescript-5.4', 'typescript'])('under %s', (compiler) => {
  test.each([
    { module: 'nodenext', moduleResolution: 'nodenext', experimentalDecorators: true },
    { module: 'esnext', moduleResolution: 'bundler', experimentalDecorators: false },
  ])('the published types check, with $moduleResolution resolution', async (options) => {
    // With no skipLibCheck, Node types or `lib`, the declarations must stand on their own.
    const compilerOptions = { ...options, target: 'es2022', strict: true, declaration: true, types: [] };
    const project = await createProject({
      'package.json': { type: 'module' },
      'tsconfig.json': { compilerOptions: { ...compilerOptions, skipDefaultLibCheck: true } },
      'consumer.ts': fixture('consumer.ts'),
    });
    const tsc = join(checkout, 'node_modules', compiler, 'bin/tsc');
    const output = await node(project, tsc).catch(({ message }) => message);
    // TypeScript 5.4 rejects one line of inversify's own declarations, so its users need skipLibCheck.
    expect(output).toMatch(/^(Command failed: .*\s+.*@inversifyjs\/core.*error TS1166.*\s*)?$/);
  });

  test("the http entry's types fit node:http and Express", async () => {
    const compilerOptions = { module: 'nodenext', strict: true, declaration: true, skipLibCheck: true };
    const files = {
      'package.json': { type: 'module' },
      'tsconfig.json': { compilerOptions: { ...compilerOptions, types: ['node'] } },
      'server.ts': fixture('server.ts'),
    };
    const project = await createProject(files, ['@types/node', '@types/express']);
    expect(await node(project, join(checkout, 'node_modules', compiler, 'bin/tsc'))).toBe('');
  });
});
