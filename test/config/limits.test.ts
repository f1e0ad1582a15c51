import { anything, failure, FORMATS, load } from './support.js';

const lists = (depth) => '['.repeat(depth) + ']'.repeat(depth);
const path = (length) => Array(length).fill('a').join('.');
const depthOf = (value) =>
  typeof value === 'object' ? 1 + Math.max(0, ...Object.values(value).map(depthOf)) : 0;

test.each([
  ['json', 'arrays', lists],
  ['json', 'objects', (depth) => `${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`],
  ['yaml', 'brackets', lists],
  ['yaml', 'dashes', (depth) => `${'- '.repeat(depth)}1`],
  [
    'yaml',
    'indents',
    (depth) => `${Array.from({ length: depth }, (_, level) => `${' '.repeat(level)}a:`).join('\n')} 1`,
  ],
  ['yaml', 'pairs in brackets', (depth) => `${'[a: '.repeat(49)}${lists(depth - 98)}${']'.repeat(49)}`],
  [
    'yaml',
    'an alias',
    (depth) => `a: &a ${lists(50)}\nb: ${'['.repeat(depth - 51)}*a${']'.repeat(depth - 51)}`,
  ],
  ['toml', 'arrays', (depth) => `a = ${lists(depth - 1)}`],
  ['toml', 'inline tables', (depth) => `${'a = {'.repeat(depth - 1)}${'}'.repeat(depth - 1)}`],
  ['toml', 'a dotted key', (depth) => `${path(depth)} = 1`],
  ['toml', 'a table name', (depth) => `[${path(depth - 1)}]`],
  ['toml', 'a table name and a key', (depth) => `[${path(50)}]\n${path(depth - 50)} = 1`],
])('%s nested by %s may be 100 levels deep, and no more', async (format, _, nest) => {
  expect(depthOf(await load(format, nest(100)))).toBe(100);
  expect(await failure(load(format, nest(101)))).toMatchObject({
    code: 'TOO_LARGE',
    message: expect.stringContaining('more than 100 levels'),
  });
});

test.each(FORMATS)('maxBytes counts the bytes of %s, up to and including the limit', async (format) => {
  const text = { json: '{"a":"éé"}', yaml: 'a:    éé  ', toml: 'a =   "éé"' }[format];
  expect(await load(format, text, anything, { maxBytes: 12 })).toEqual({ a: 'éé' });
  expect(await failure(load(format, text, anything, { maxBytes: 11 }))).toMatchObject({
    code: 'TOO_LARGE',
    message: expect.stringContaining('it is larger than 11 bytes. Make it smaller, or raise maxBytes.'),
  });
});

test('a YAML anchor may be used a thousand times', async () => {
  const { uses } = await load('yaml', `base: &base {port: 80}\nuses:\n${'- <<: *base\n'.repeat(1000)}`);
  expect(uses).toEqual(Array(1000).fill({ port: 80 }));
});
