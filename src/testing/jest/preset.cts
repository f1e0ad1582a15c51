import { join } from 'node:path';
import base from './base.cjs';
import patterns from './patterns.cjs';

const { transformIgnorePatterns, setupFilesAfterEnv, unmockedModulePathPatterns } = base;
const transform: Record<string, string> = {
  ...base.transform,
  // Not in `base`, where they would take a workspace's files from the project's own transformer.
  ...Object.fromEntries(patterns.linked.map((files) => [files, join(__dirname, 'to-commonjs.cjs')])),
  '^.+\\.[cm]?tsx?$': join(__dirname, 'typescript.cjs'),
};
const resolver = join(__dirname, 'resolver.cjs');

/** `preset: 'safer-singletons'` */
export = { transform, transformIgnorePatterns, setupFilesAfterEnv, unmockedModulePathPatterns, resolver };
