import { join } from 'node:path';
import base from './base.cjs';

const { transformIgnorePatterns, setupFilesAfterEnv } = base;
const transform = { ...base.transform, '^.+\\.[cm]?tsx?$': join(__dirname, 'typescript.cjs') };
// TypeScript lets './editor.js' stand for editor.ts.
const moduleNameMapper = { '^(\\.{1,2}/.*)\\.([cm]?)js$': ['$1.$2js', '$1.$2ts', '$1.tsx'] };

/** `preset: 'safer-singletons'` */
export = { transform, transformIgnorePatterns, setupFilesAfterEnv, moduleNameMapper };
