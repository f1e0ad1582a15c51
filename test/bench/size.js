// Prints the size of the built main entry, minified and gzipped, without its peers.
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

const LIMIT_KB = 8;

const { outputFiles } = await build({
  entryPoints: [join(import.meta.dirname, '../../dist/index.js')],
  external: ['inversify', 'reflect-metadata'],
  bundle: true,
  minify: true,
  format: 'esm',
  write: false,
});
const size = gzipSync(outputFiles[0].contents, { level: 9 }).length / 1000;
const verdict = size > LIMIT_KB ? ', **missed**' : '';
console.log(`Main entry, minified and gzipped: ${size.toFixed(1)} kB (target ${LIMIT_KB} kB${verdict})`);
