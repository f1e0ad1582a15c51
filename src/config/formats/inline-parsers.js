// The last step of the build: replaces the compiled `parsers.ts` with one ES module that holds the parsers' code.
// As dependencies they would break a user's bundle. yaml calls `require`, which esbuild's ES module output lacks,
// and jsonc-parser hides its `require` calls from bundlers in a UMD wrapper.
import { readFileSync } from 'node:fs';
import { build } from 'esbuild';

const MODULE = 'dist/config/formats/parsers.js';
const LICENCES = { 'jsonc-parser': 'LICENSE.md', yaml: 'LICENSE' };

const notices = Object.entries(LICENCES).map(([name, licence]) => {
  const read = (file) => readFileSync(`node_modules/${name}/${file}`, 'utf8');
  return `/*! ${name} ${JSON.parse(read('package.json')).version}\n\n${read(licence).trim()}\n*/`;
});

await build({
  entryPoints: [MODULE],
  outfile: MODULE,
  allowOverwrite: true,
  bundle: true,
  format: 'esm',
  target: 'es2022',
  // These pick each package's ES module build, which imports nothing of Node's.
  platform: 'neutral',
  mainFields: ['module'],
  // Otherwise a linked node_modules would put its real path into the output's comments.
  preserveSymlinks: true,
  banner: { js: notices.join('\n') },
});
