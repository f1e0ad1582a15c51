import { join } from 'node:path';
import base from './base.cjs';

/** `preset: 'safer-singletons'` */
export = {
  ...base,
  transform: { ...base.transform, '^.+\\.[cm]?tsx?$': join(__dirname, 'typescript.cjs') },
  // TypeScript lets './editor.js' stand for editor.ts.
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.([cm]?)js$': ['$1.$2js', '$1.$2ts', '$1.tsx'] },
};
