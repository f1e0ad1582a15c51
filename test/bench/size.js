// Prints the size of bundles of the built main entry, minified and gzipped, without its peers.
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

const bundles = {
  'The whole main entry': '*',
  'Keys, fields and a container': '{ singletonKey, fromSingleton, SingletonContainer, bootstrap }',
  'Keys alone': '{ singletonKey }',
};

console.log('| Imported | Minified and gzipped |\n|---|--:|');
for (const [name, imported] of Object.entries(bundles)) {
  const { outputFiles } = await build({
    stdin: {
      contents: `export ${imported} from './dist/index.js'`,
      resolveDir: join(import.meta.dirname, '../..'),
    },
    external: ['inversify', 'reflect-metadata'],
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  });
  console.log(
    `| ${name} | ${(gzipSync(outputFiles[0].contents, { level: 9 }).length / 1000).toFixed(1)} kB |`,
  );
}
