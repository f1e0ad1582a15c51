import { join } from 'node:path';
import base from './base.cjs';

const { transformIgnorePatterns, setupFilesAfterEnv } = base;
const transform = { ...base.transform, '^.+\\.[cm]?tsx?$': join(__dirname, 'typescript.cjs') };
const resolver = join(__dirname, 'resolver.cjs');

/** `preset: 'safer-singletons'` */
export = { transform, transformIgnorePatterns, setupFilesAfterEnv, resolver };
