// A step of the build: joins the compiled modules that every container needs into one file, `dist/core.js`.
// Node takes far longer to find and load eighty small files than to run them, and that would show in every cold start.
// Keys, errors, the decorator and the other entry points stay files of their own, for bundlers to leave out.
import { readdirSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { transform } from 'esbuild';
import { rollup } from 'rollup';

const CORE =
  /^((container|work|lifecycle|resolve|inference|cells|context|model|inversify|readonly|diagnostics|fields)\/|(copies|symbols|keys\/path)\.js)/;

const files = readdirSync('dist', { recursive: true })
  .map((file) => file.replaceAll('\\', '/'))
  .filter((file) => file.endsWith('.js'));
const joined = files.filter((file) => CORE.test(file) && file !== 'fields/decorator.js');
// The configuration entry shares only the errors with the rest, and its imports of those stay as they are.
const kept = files.filter((file) => !joined.includes(file) && !/^(config|types)\//.test(file));
const core = new Set(joined.map((file) => resolve('dist', file)));
const own = new Set([...joined, ...kept].map((file) => resolve('dist', file)));

const bundle = await rollup({
  input: Object.fromEntries(kept.map((file) => [file.slice(0, -'.js'.length), `dist/${file}`])),
  external: (id, _, isResolved) =>
    isResolved ? !own.has(id) : !id.startsWith('.') && !id.startsWith('dist/'),
  treeshake: false,
  onwarn(warning) {
    if (warning.code !== 'EMPTY_BUNDLE') throw new Error(warning.message);
  },
});
for (const file of joined) rmSync(`dist/${file}`);
await bundle.write({
  dir: 'dist',
  chunkFileNames: '[name].js',
  manualChunks: (id) => (core.has(id) ? 'core' : undefined),
  onlyExplicitManualChunks: true,
  minifyInternalExports: false,
  hoistTransitiveImports: false,
  // This only drops the comments, which are a third of what Node would have to read.
  plugins: [
    { renderChunk: async (code, { name }) => (name === 'core' ? (await transform(code)).code : null) },
  ],
});
