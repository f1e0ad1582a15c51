import { execFile, execFileSync } from 'node:child_process';
import { truncateSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { loadConfig } from 'safer-singletons/config';
import { answer, anything, folder, ok, save, serve } from './support.js';

const MiB = 2 ** 20;
const TIME_OUT = 240_000;

/** Loads the sources in a process with a 256 MB heap, which must then end by itself, with nothing on stderr. */
async function outcomesOf(sources, env = {}) {
  const args = [
    '--max-old-space-size=256',
    '--import',
    'tsx',
    'test/config/fixtures/load-each.ts',
    ...sources,
  ];
  const options = { env: { ...process.env, ...env }, timeout: TIME_OUT, maxBuffer: 16 * MiB };
  const { stdout, stderr } = await promisify(execFile)(process.execPath, args, options);
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

async function expectTooLarge(cause, sources) {
  const outcome = expect.stringMatching(new RegExp(`^TOO_LARGE: .*${cause}`));
  expect(await outcomesOf(sources)).toEqual(sources.map(() => outcome));
}

const saveAll = (files) => Object.entries(files).map(([name, content]) => save(name, content));
const filled = (piece) => piece.repeat((15 * MiB) / piece.length);
const numbered = (count, write) => Array.from({ length: count }, (_, index) => write(index)).join('');

describe('under a 256 MB heap, TOO_LARGE is the answer to', () => {
  test(
    'a gigabyte in a file, an endless body and a compressed gigabyte',
    async () => {
      const file = save('huge.json', '');
      truncateSync(file, 1024 * MiB);
      const endless = await serve((response) => {
        const write = () => response.write(Buffer.alloc(MiB, ' '));
        response.on('drain', write);
        write();
      });
      const bomb = Buffer.concat(Array(1024).fill(gzipSync(Buffer.alloc(MiB, ' '))));
      const compressed = await serve(answer(200, { 'content-encoding': 'gzip' }, bomb));
      await expectTooLarge('larger than 16777216 bytes', [file, endless.url, compressed.url]);
    },
    TIME_OUT,
  );

  test(
    'millions of levels of nesting',
    async () => {
      const files = {
        'arrays.json': filled('['),
        'objects.json': filled('{"a":'),
        'brackets.yaml': filled('['),
        'braces.yaml': filled('{a: '),
        'dashes.yaml': filled('- '),
        'arrays.toml': `a = ${filled('[')}`,
        'tables.toml': filled('a = {'),
        'key.toml': `${filled('a.')}a = 1`,
        'quoted-key.toml': `${filled('"a".')}a = 1`,
        'name.toml': `[${filled('a.')}a]`,
      };
      await expectTooLarge('more than 100 levels', saveAll(files));
    },
    TIME_OUT,
  );

  test(
    'runaway YAML aliases',
    async () => {
      const levels = (write) =>
        Array.from(
          { length: 40 },
          (_, level) => `a${level + 1}: &a${level + 1} ${write(`*a${level}`)}\n`,
        ).join('');
      const files = {
        'lists.yaml': `a0: &a0 x\n${levels((alias) => `[${`${alias}, `.repeat(9)}]`)}`,
        'merges.yaml': `a0: &a0 {}\n${levels((alias) => `{a: {<<: ${alias}}, b: {<<: ${alias}}}`)}`,
        'text.yaml': `a: &a ${'x'.repeat(MiB)}\nb: [${'*a, '.repeat(1000)}]`,
        'cycle.yaml': 'a: &a [*a]',
      };
      await expectTooLarge('(aliases repeat|alias contains itself)', saveAll(files));
    },
    TIME_OUT,
  );

  test(
    'YAML below maxBytes whose parsing would fill the heap',
    async () => {
      const files = {
        'entries.yaml': filled('- a: 1\n'),
        'no-keys.yaml': ':\n'.repeat(400_000),
        'aliases.yaml': `[&a 1,${'*a,'.repeat(250_000)}]`,
        'lines.yaml': `a: |\n${filled(' x\n')}`,
        'quoted.yaml': `a: "${filled('x')}"`,
        'apostrophes.yaml': `a: '${filled("''")}'`,
      };
      await expectTooLarge('more memory than the process has', saveAll(files));
    },
    TIME_OUT,
  );

  test(
    'JSON, TOML and .env files below maxBytes whose parsing would fill the heap',
    async () => {
      const files = {
        'escapes.json': `"${filled('a\\n')}"`,
        'tiny.json': `[${filled('{},')}]`,
        'indexes.json': `[${filled('{"999":1},')}]`,
        'dotted.toml': numbered(25_000, (id) => `k${id}${'.a'.repeat(40)} = 1\n`),
        'users.toml': numbered(200_000, (id) => `[user${id}]\nname = "User ${id}"\ngroups = ["a", "b"]\n`),
        'dates.toml': `a = [${filled('2020-01-01,')}]`,
        'digits.toml': `a = 0.${filled('1_')}1`,
        'indexes.toml': `a = [${numbered(50_000, (id) => `{${10 + (id % 1000)} = 1},`)}]`,
        'escaped-indexes.toml': `a = [${'{"\\u003999" = 1},'.repeat(50_000)}]`,
        'many.env': numbered(1_000_000, (id) => `APP_${id}=1\n`),
        'name.env': `APP_${filled('A_')}=1`,
      };
      await expectTooLarge('more memory than the process has', saveAll(files));
    },
    TIME_OUT,
  );
});

test(
  'large files that fit are read under a 256 MB heap, whatever their line ends',
  async () => {
    const files = {
      'blank.json': `[${filled('\r\n')}1]`,
      'indented.json': `[${filled(`\r\n${' '.repeat(90)}1,`)}]`,
      'users.toml': numbered(30_000, (id) => `[user${id}]\r\nname = "User ${id}"\r\n`),
      'numbered.json': `[${'{"999":1},'.repeat(100_000)}]`,
    };
    const [blank, indented, users, tables] = await outcomesOf(saveAll(files));
    expect([blank, indented.length, users.user29999]).toEqual([[1], 167_325, { name: 'User 29999' }]);
    expect(tables[99_999]).toEqual({ 999: 1 });
  },
  TIME_OUT,
);

(process.platform === 'win32' ? describe.skip : describe)('a named pipe', () => {
  function pipe(name) {
    execFileSync('mkfifo', [join(folder, name)]);
    return join(folder, name);
  }

  test('is read whole from a writer that comes late', async () => {
    const path = pipe('late.json');
    const text = 'x'.repeat(MiB);
    const writing = setTimeout(100).then(() => writeFile(path, JSON.stringify(text)));
    expect(await loadConfig(path, anything)).toBe(text);
    await writing;
  });

  test(
    'that nobody writes to times out, and the process ends',
    async () => {
      const outcomes = await outcomesOf([pipe('silent.json')], { LOAD_TIMEOUT_MS: '200' });
      expect(outcomes).toEqual([expect.stringMatching(/^TIMEOUT: /)]);
    },
    TIME_OUT,
  );
});

test(
  'YAML with a fault on every line gets its first, under a 256 MB heap',
  async () => {
    const files = { 'tags.yaml': '- !x 1\n'.repeat(50_000), 'brackets.yaml': filled(']\n') };
    const first = expect.stringMatching(/^SYNTAX: .*\(line 1,/);
    expect(await outcomesOf(saveAll(files))).toEqual([first, first]);
  },
  TIME_OUT,
);

test(
  'ten redirects give no warning, and leave nothing open',
  async () => {
    const { url } = await serve(...Array(10).fill(answer(302, { location: '/' })), ok);
    expect(await outcomesOf([url])).toEqual([{ port: 80 }]);
  },
  TIME_OUT,
);

test(
  'dates with no zone are UTC in another time zone too',
  async () => {
    const dates = '[2020-04-03, 2020-04-03 10:00:00]';
    const files = saveAll({ 'dates.yaml': `a: ${dates}`, 'dates.toml': `a = ${dates}` });
    const expected = { a: ['2020-04-03T00:00:00.000Z', '2020-04-03T10:00:00.000Z'] };
    expect(await outcomesOf(files, { TZ: 'Asia/Kolkata' })).toEqual([expected, expected]);
  },
  TIME_OUT,
);
