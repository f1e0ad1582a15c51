// Runs every benchmark, one after the other. Each prints Markdown.
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { join } from 'node:path';

console.log(`Node ${process.versions.node}, ${process.platform}, ${cpus().length} × ${cpus()[0].model}`);
for (const name of [
  'request',
  'cold',
  'work',
  'speed',
  'values',
  'growth',
  'size',
  'types',
  'config',
  'http',
  'fetch',
  'work',
]) {
  console.log();
  execFileSync(process.execPath, [join(import.meta.dirname, `${name}.js`)], { stdio: 'inherit' });
}
