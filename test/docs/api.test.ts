import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkout, manifest } from '../package/tarball.js';
import { readPage } from './markdown.js';

const page = readPage('docs/api.md');
const entries = Object.keys(manifest.exports).filter((entry) => entry !== './package.json');
const nameOf = (entry: string) => manifest.name + entry.slice(1);

/** The names in the `export { … }` lists of an entry's source, types included. */
function exportsOf(entry: string) {
  const file = manifest.exports[entry].default.replace('dist', 'src').replace(/js$/, 'ts');
  const lists = readFileSync(join(checkout, file), 'utf8').matchAll(/^export (?:type )?\{([^}]*)\}/gm);
  return [...lists].flatMap(([, list]) => list.match(/\w+(?=\s*(,|$))/g) ?? []);
}

test('the API reference names every entry', () => {
  expect(entries.map(nameOf).filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});

test.each(entries.filter((entry) => manifest.exports[entry].default.endsWith('/index.js')))(
  'the API reference names every export of %s',
  (entry) => {
    const section = page.split(/^## /m).find((text) => text.startsWith(`\`${nameOf(entry)}\``))!;
    const names = exportsOf(entry);
    expect(names).not.toEqual([]);
    expect(names.filter((name) => !new RegExp(`\`@?${name}\\b`).test(section))).toEqual([]);
  },
);
