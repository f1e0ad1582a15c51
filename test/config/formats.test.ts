import { inspect } from 'node:util';
import fc from 'fast-check';
import { stringify as toToml } from 'smol-toml';
import { stringify as toYaml } from 'yaml';
import { failure, FORMATS, load, syntaxError } from './support.js';

const entry = (format, value) =>
  ({ json: `{"a": ${value}}`, yaml: `a: ${value}`, toml: `a = ${value}` })[format];
const valueOf = async (format, value) => (await load(format, entry(format, value))).a;

describe.each(FORMATS)('%s', (format) => {
  const write = { json: JSON.stringify, yaml: toYaml, toml: toToml }[format];
  const text = fc.oneof(fc.string(), fc.stringMatching(/^[\w"'#[\]{}=,.\\\n é😀]*$/u));
  const { table } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      text,
      fc.integer(),
      fc.boolean(),
      fc.array(tie('value'), { maxLength: 3 }),
      tie('table'),
    ),
    table: fc.dictionary(text, tie('value'), { minKeys: 1, maxKeys: 3, noNullPrototype: true }),
  }));

  test('any data comes back as it was written', async () => {
    const property = fc.asyncProperty(table, async (data) => {
      expect(await load(format, write(data))).toEqual(data);
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });

  test('a damaged file gives a value or a SYNTAX error with a place, never a crash', async () => {
    const damage = fc.constantFrom(...'"\'#[]{}=,:\\\n\t&*!|>%-?0', '');
    const property = fc.asyncProperty(table, fc.nat(), damage, async (data, at, character) => {
      const letters = [...write(data)];
      letters[at % letters.length] = character;
      await load(format, letters.join('')).catch((error) => {
        expect(error).toMatchObject({ code: 'SYNTAX', line: expect.any(Number), column: expect.any(Number) });
      });
    });
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test.each([
    ['9007199254740991', 9007199254740991],
    ['9007199254740993', 9007199254740993n],
    ['-9007199254740993', -9007199254740993n],
    ['1.5e300', 1.5e300],
    ['-0.25', -0.25],
  ])('the number %s is exact', async (source, value) => {
    expect(await valueOf(format, source)).toBe(value);
  });

  test.each(['1e999', '9'.repeat(400)])('a number beyond all range is refused, case %#', async (source) => {
    expect((await failure(valueOf(format, source))).message).toContain('too large to represent');
  });

  test('0755 is refused, as readers disagree on it', async () => {
    expect((await failure(valueOf(format, '0755'))).message).toContain('leading zero');
  });

  test('invisible characters in quotes are kept', async () => {
    expect(await valueOf(format, '"\u00a0x:\u200b"')).toBe('\u00a0x:\u200b');
  });

  test('a Windows path in double quotes says how to write a backslash', async () => {
    expect((await failure(valueOf(format, '"C:\\Users"'))).message).toContain('Write a backslash as \\\\');
  });

  test.each(['"SECRET', '"SECRET" SECRET', '"\\SECRET"', '*SECRET', '!SECRET x', '[SECRET'])(
    'the error for %s does not quote the file',
    async (source) => {
      expect(inspect(await failure(valueOf(format, source)))).not.toContain('SECRET');
    },
  );
});

test.each([
  ['json', '{"a": {"b": 1,\n  "b": 1}}', 2, 3],
  ['json', '{"a": 1, "\\u0061": 2}', 1, 10],
  ['json', '{"__proto__": 1, "__proto__": 2}', 1, 18],
  ['yaml', 'a:\n  b: 1\n  "b": 2', 3, 3],
  ['yaml', '{1: a, "1": b}', 1, 8],
  ['toml', 'a = {b = 1, b = 2}', 1, 13],
  ['toml', '[a]\nb = 1\n[a]', 3, 2],
])('a key given twice in %s is refused: %j', async (format, text, line, column) => {
  expect(await failure(load(format, text))).toMatchObject(syntaxError(line, column, 'given twice'));
});

test.each([
  ['json', '{"__proto__": {"admin": true}}', '__proto__'],
  ['yaml', '__proto__: {admin: true}', '__proto__'],
  ['yaml', '<<: {__proto__: {admin: true}}', '__proto__'],
  ['toml', '__proto__.admin = true', '__proto__'],
  ['toml', '[__proto__]\nadmin = true', '__proto__'],
  ['json', '{"constructor": {"admin": true}}', 'constructor'],
  ['yaml', 'constructor: {admin: true}', 'constructor'],
  ['toml', 'constructor.admin = true', 'constructor'],
])('in %s, %j makes an ordinary key and changes no prototype', async (format, text, key) => {
  const value = await load(format, text);
  expect(Object.entries(value)).toEqual([[key, { admin: true }]]);
  expect(Object.getPrototypeOf(value)).toBe(Object.prototype);
  expect(['admin' in value, 'admin' in Object]).toEqual([false, false]);
});

describe.each(['yaml', 'toml'])('a %s date', (format) => {
  test.each([
    ['2020-02-29', '2020-02-29T00:00:00.000Z'],
    ['2020-04-03T10:00:00', '2020-04-03T10:00:00.000Z'],
    ['2020-04-03 10:00', '2020-04-03T10:00:00.000Z'],
    ['2020-04-03t10:00:00.5z', '2020-04-03T10:00:00.500Z'],
    ['2020-04-03 10:00:00.123456+05:30', '2020-04-03T04:30:00.123Z'],
    ['2020-04-03T10:00:00-0100', '2020-04-03T11:00:00.000Z'],
    ['0099-01-01', '0099-01-01T00:00:00.000Z'],
  ])('%s is the plain Date %s', async (source, instant) => {
    expect(await valueOf(format, source)).toStrictEqual(new Date(instant));
  });

  test.each(['2020-02-30', '2021-02-29', '2020-13-01', '2020-04-03T24:30:00', '2020-04-03T10:00:00+25:00'])(
    '%s is impossible',
    async (source) => {
      const column = entry(format, '').length + 1;
      expect(await failure(valueOf(format, source))).toMatchObject(syntaxError(1, column, 'impossible'));
    },
  );

  test('in quotes, or as a key, stays text', async () => {
    const text = entry(format, '"2020-02-30"').replace('a', '2020-02-30');
    expect(await load(format, text)).toEqual({ '2020-02-30': '2020-02-30' });
  });

  test('a time of day stays text', async () => {
    expect(await valueOf(format, '10:30:00')).toBe('10:30:00');
  });
});

describe('JSON', () => {
  test.each([
    ['{"a": 1 "b": 2}', 9, 'a comma'],
    ['{"a" 1}', 6, 'a colon'],
    ['[1,,2]', 4, 'a value is missing'],
    ['{"a": 1}{"a": 2}', 9, 'text follows'],
    ["{'a': 1}", 2, 'straight double quotes'],
    ['{“a”: 1}', 2, 'straight double quotes'],
    ['{"a": NaN}', 7, 'a finite number'],
  ])('%s is refused at column %i', async (text, column, cause) => {
    expect(await failure(load('json', text))).toMatchObject(syntaxError(1, column, cause));
  });
});

test('keys that are numbers stay as written, and no other is added', async () => {
  const value = { 1073741824: 'a', 404: 'b', 7: 'c', nested: { 80: 'd' } };
  expect(
    await load('json', '{"1073741824": "a", "404": "b", "7": "c", "nested": {"80": "d"}}'),
  ).toStrictEqual(value);
});

describe('YAML', () => {
  test.each([
    ['[no, on, 12:30, 1_000, 03/04/2020]', ['no', 'on', '12:30', '1_000', '03/04/2020']],
    ['%YAML 1.1\n---\n[no, 12:30, true]', ['no', '12:30', true]],
    ['[0o17, 0x1f, 0x20000000000001, 08, .inf, .nan, ~]', [15, 31, 2n ** 53n + 1n, 8, Infinity, NaN, null]],
    ['[!!str 5, !!int "5", "0755"]', ['5', 5, '0755']],
    ['1.10: a\n010: b\nnull: c', { '1.10': 'a', '010': 'b', null: 'c' }],
    ['---\na:\n...\n---\n', { a: null }],
    ['a: 10\u00a0km', { a: '10\u00a0km' }],
    ['[&x 1, *x, &x 2, *x]', [1, 1, 2, 2]],
    ['{a: 0, <<: [{a: 1, b: 1, c: 1}, {b: 2, d: 2}], c: 0}', { a: 0, b: 1, c: 0, d: 2 }],
    ['base: &base {a: 1}\ncopy: {<<: *base}', { base: { a: 1 }, copy: { a: 1 } }],
    ['"<<": 1', { '<<': 1 }],
    ['<name>: 1', { '<name>': 1 }],
    ['- &shared {a: 1}\n- !!merge <<: *shared', [{ a: 1 }, { a: 1 }]],
    ['a: !!merge <<', { a: '<<' }],
    ['{"<<": 1, <<: {a: <<}}', { '<<': 1, a: '<<' }],
    ['{<<: {a: 1, b: 2}, <<: {b: 2, c: 3}}', { a: 1, b: 2, c: 3 }],
    ['[&id db, {*id : 1}, &v 1.10, {*v : 2}]', ['db', { db: 1 }, 1.1, { '1.10': 2 }]],
    ['{&key 1.10: a, b: *key}', { '1.10': 'a', b: '1.10' }],
    ['[4711-20-05, 8400-01-99, 0000-00-99]', ['4711-20-05', '8400-01-99', '0000-00-99']],
    ['title: 件名:\u3000会議', { title: '件名:\u3000会議' }],
    ['title: Re:\u3000会議\u3000', { title: 'Re:\u3000会議\u3000' }],
    ['- \u3000はじめに\n- 例:\u3000一', ['\u3000はじめに', '例:\u3000一']],
    ['title: Note:\u00a0lisez-moi', { title: 'Note:\u00a0lisez-moi' }],
    ['%UNKNOWN directive\n---\na: &b: 1', { a: 1 }],
  ])('%j is read', async (text, value) => {
    expect(await load('yaml', text)).toEqual(value);
  });

  test.each([
    ['a:\n\tb: 1', 2, 1, 'a tab'],
    ['a: b: c', 1, 4, 'holds ": "'],
    ['a: !env PASSWORD', 1, 4, 'tag is not supported'],
    ['a: !!binary aGk=', 1, 4, 'tag is not supported'],
    ['a: {{ name }}', 1, 5, 'template'],
    ['a: *missing', 1, 4, 'has no anchor'],
    ['<<: 3', 1, 1, 'merge key'],
    ['<<: {a: 1}\n<<: {a: 2}', 2, 1, '<<: [*a, *b]'],
    ['a: &k b\nb: 1\n*k : 2', 3, 1, 'given twice'],
    ['a: &k [1]\n*k : 2', 2, 1, 'a key is not text'],
    ['a: 2020-31-12', 1, 4, 'impossible'],
    ['a: 2020-13-45', 1, 4, 'put it in quotes if it is text'],
    ['a: 9999-02-30', 1, 4, 'impossible'],
    ['a: 80\u3000', 1, 4, 'invisible'],
    ['- name:\u3000太郎', 1, 3, 'invisible'],
    ['設定:\n  名前:\u3000太郎', 2, 3, 'invisible'],
    ['設定:\n\u3000名前: 太郎', 2, 1, 'invisible'],
    ['a: 1\n---\na: 2', 2, 1, 'more than one YAML document'],
    ['---\n', 1, 1, 'empty'],
    ['a:\n\u00a0\u00a0b: 1', 2, 1, 'invisible'],
    ['a:\n  b:\u00a01', 2, 3, 'invisible'],
    ['a\u200b: 1', 1, 1, 'invisible'],
    ['host: db\u00a0', 1, 7, 'invisible'],
    ['a: 1\n\uFEFFb: 2', 2, 1, 'invisible'],
  ])('%j is refused at line %i, column %i', async (text, line, column, cause) => {
    expect(await failure(load('yaml', text))).toMatchObject(syntaxError(line, column, cause));
  });
});

describe('TOML', () => {
  test('tables, arrays of tables and dotted keys are plain objects and arrays', async () => {
    const text = 'a.b = {c = inf}\n[[users]]\nid = 0xff\n[[users]]\nid = 1_000';
    expect(await load('toml', text)).toStrictEqual({
      a: { b: { c: Infinity } },
      users: [{ id: 255 }, { id: 1000 }],
    });
  });

  test('an impossible date is found after strings that hold quotes, brackets and #', async () => {
    const text = `a = """x\\"""#[""""\nb = 'c:\\'\nc = [{d = 1}, 2020-02-30]`;
    expect(await failure(load('toml', text))).toMatchObject(syntaxError(3, 15, 'impossible'));
  });

  test('a key that looks like a bad date or number is a key, wherever it stands', async () => {
    const text = 'a = [{2020-02-30 = 1, 1e999."b" = 2}]\n[2020-02-31]\n1e999 = 3';
    expect(await load('toml', text)).toEqual({
      a: [{ '2020-02-30': 1, '1e999': { b: 2 } }],
      '2020-02-31': { '1e999': 3 },
    });
  });

  test('text without quotes is refused at its place', async () => {
    expect(await failure(load('toml', 'a = 1\nb = owner'))).toMatchObject(syntaxError(2, 5, 'quotes'));
  });
});
