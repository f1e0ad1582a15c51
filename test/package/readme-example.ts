import { transformSync } from 'esbuild';
import { blocksOf, promisedBy, readPage } from '../docs/markdown.js';

const { code } = blocksOf(readPage('README.md')).find(({ flags }) => flags.includes('run'))!;
const tsconfigRaw = { compilerOptions: { experimentalDecorators: true } };
const compiled = (format: 'esm' | 'cjs') => transformSync(code, { loader: 'ts', format, tsconfigRaw }).code;

/** The README's first program, by `import` and by `require`. */
export const readmeExample = {
  files: { 'example.mjs': compiled('esm'), 'example.cjs': compiled('cjs') },
  prints: promisedBy(code),
};
