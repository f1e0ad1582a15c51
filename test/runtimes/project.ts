import { readFileSync } from 'node:fs';
import { blocksOf, readPage } from '../docs/markdown.js';
import { createSampleProject } from '../docs/samples.js';
import type { Files } from '../package/project.js';

const read = (path: string) => readFileSync(new URL(path, import.meta.url), 'utf8');

/** The names of the packages that this folder installs. */
export const packages = Object.keys(JSON.parse(read('package.json')).devDependencies);

export const fixtures = (...names: string[]) =>
  Object.fromEntries(names.map((name) => [name, read(`fixtures/${name}`)]));

/** The samples of a page that have a file name. */
export const documented = (page: string) =>
  Object.fromEntries(blocksOf(readPage(page)).flatMap(({ name, code }) => (name ? [[name, code]] : [])));

export const projectOf = (files: Files) =>
  createSampleProject(
    {
      'package.json': { type: 'module' },
      'tsconfig.json': { compilerOptions: { experimentalDecorators: true, jsx: 'react-jsx' } },
      ...files,
    },
    packages,
    'runtimes',
  );
