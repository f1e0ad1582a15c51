import { join } from 'node:path';
import { inspect } from 'node:util';
import { fromEnv, loadConfig } from 'safer-singletons/config';
import { z } from 'zod';
import { anything, failure, folder, save, syntaxError, watchWarnings } from './support.js';

const over = (earlier, env, prefix = 'APP_') =>
  loadConfig([save('earlier.json', JSON.stringify(earlier)), fromEnv(prefix, { env })], anything);
const fromFile = (content, env = {}) =>
  loadConfig(fromEnv('APP_', { env, file: save('.env', content) }), anything);

describe('a variable', () => {
  test.each([
    ['APP_PORT', { port: '1' }],
    ['APP_LIMITS__MAX_SIZE', { limits: { maxSize: '1' } }],
    ['APP_S3_BUCKET__URL_2', { s3Bucket: { url2: '1' } }],
    ['APP_Limits__MaxSize', { limits: { maxSize: '1' } }],
    ['APP_limits__max-size', { limits: { maxSize: '1' } }],
    ['APP___PORT', { port: '1' }],
    ['APP_', {}],
    ['APPLE', {}],
    ['MY_APP_PORT', {}],
  ])('named %s gives %j', async (name, value) => {
    expect(await over({}, { [name]: '1' })).toStrictEqual(value);
  });

  test.each(['maxSize', 'max_size', 'max-size', 'MAX_SIZE', 'maxsize', 'MaxSize', 'Max Size'])(
    'sets the key %s of an earlier layer',
    async (key) => {
      expect(await over({ Limits: { [key]: 1, other: 2 } }, { APP_LIMITS__MAX_SIZE: '3' })).toStrictEqual({
        Limits: { [key]: '3', other: 2 },
      });
    },
  );

  describe.each(['group.id', 'group:id', 'group/id'])('sets the key %j', (key) => {
    test.each(['APP_KAFKA__GROUP_ID', 'APP_KAFKA__GROUP__ID', `APP_kafka__${key}`])('as %s', async (name) => {
      const value = await over({ kafka: { [key]: 1, group: 2 } }, { [name]: '3' });
      expect(value).toStrictEqual({ kafka: { [key]: '3', group: 2 } });
    });
  });

  test('steps through a key that holds dots, and leaves $schema alone', async () => {
    const earlier = { $schema: 1, hosts: { 'a.example.com': { port: 1 } } };
    expect(await over(earlier, { APP_HOSTS__A_EXAMPLE_COM__PORT: '2', APP_SCHEMA: '3' })).toStrictEqual({
      $schema: 1,
      schema: '3',
      hosts: { 'a.example.com': { port: '2' } },
    });
  });

  test('finds a key that a layer added after other variables', async () => {
    const layers = [
      fromEnv('A_', { env: { A_PORT: '1' } }),
      save('between.yaml', 'max_size: 2'),
      fromEnv('B_', { env: { B_MAX_SIZE: '3' } }),
    ];
    expect(await loadConfig(layers, anything)).toEqual({ port: '1', max_size: '3' });
  });

  test.each(['8080', 'false', '', ' padded ', '[1]', '"quoted"', '${HOME}'])(
    'holding %j stays that text',
    async (text) => {
      expect(await over({ a: 1 }, { APP_A: text })).toEqual({ a: text });
    },
  );

  test('that is undefined is not set', async () => {
    expect(await over({ a: 1 }, { APP_A: undefined })).toEqual({ a: 1 });
  });

  test('replaces a list, and makes an object of a placeholder', async () => {
    expect(await over({ hosts: ['a'], db: null }, { APP_HOSTS: 'b,c', APP_DB__PORT: '1' })).toEqual({
      hosts: 'b,c',
      db: { port: '1' },
    });
  });

  test('is converted by the schema', async () => {
    const schema = z.strictObject({ port: z.coerce.number(), debug: z.stringbool() });
    const layer = fromEnv('APP_', { env: { APP_PORT: '80', APP_DEBUG: 'false' } });
    expect(await loadConfig(layer, schema)).toEqual({ port: 80, debug: false });
  });

  test('may be given in two spellings with one value, as proxies are', async () => {
    expect(await over({}, { HTTP_PROXY: 'a', http_proxy: 'a', _: 'node' }, '')).toEqual({ httpProxy: 'a' });
  });

  test.each([
    [
      {},
      { APP_MAX_SIZE: 'SECRET1', APP_MAXSIZE: 'SECRET2' },
      'APP_MAXSIZE and APP_MAX_SIZE in the environment set',
    ],
    [{}, { APP_DB__PORT: 'SECRET', APP_DB: 'SECRET' }, 'APP_DB and APP_DB__PORT in the environment set'],
    [{}, { APP_DB__PORT: 'SECRET', APP_db: 'SECRET' }, 'APP_DB__PORT and APP_db in the environment set'],
    [{ max_size: 1, maxSize: 2 }, { APP_MAX_SIZE: 'SECRET' }, 'both the keys "max_size" and "maxSize"'],
    [{ 'a.b': 1, 'a:b': 2 }, { APP_A_B: 'SECRET' }, 'both the keys "a.b" and "a:b"'],
    [{ 'a.b': 1, a: { b: 2 } }, { APP_A__B: 'SECRET' }, 'both the keys "a" and "a.b"'],
    [
      { hosts: ['a', 'b'] },
      { APP_HOSTS__0: 'SECRET' },
      'APP_HOSTS__0 in the environment reaches into a list',
    ],
  ])('with no one meaning is refused: %j under %j', async (earlier, env, cause) => {
    const error = await failure(over(earlier, env));
    expect(error).toMatchObject({ code: 'INVALID', message: expect.stringContaining(cause) });
    expect(inspect(error)).not.toContain('SECRET');
  });

  test('may be 100 levels deep, and no more', async () => {
    const nest = (depth) => over({}, { [`APP${'__A'.repeat(depth)}`]: '1' }, 'APP');
    expect(JSON.stringify(await nest(100))).toBe(`${'{"a":'.repeat(100)}"1"${'}'.repeat(100)}`);
    expect((await failure(nest(101))).code).toBe('TOO_LARGE');
  });
});

describe('process.env', () => {
  afterEach(() => delete process.env.LAYER_TEST_A);

  test('is read at the load, wins over the file, and is never written', async () => {
    const layer = fromEnv('LAYER_TEST_', {
      file: save('.env', 'LAYER_TEST_A=file\nLAYER_TEST_B=file\nOTHER=1'),
    });
    process.env.LAYER_TEST_A = 'real';
    const before = { ...process.env };
    expect(await loadConfig([layer], anything)).toEqual({ a: 'real', b: 'file' });
    expect({ ...process.env }).toEqual(before);
  });

  test('is not read when env is given', async () => {
    process.env.LAYER_TEST_A = 'real';
    expect(await loadConfig(fromEnv('LAYER_TEST_', { env: {} }), anything)).toEqual({});
  });
});

describe('a .env file', () => {
  const CLEAN = 'APP_NAME=Café €5 😀\nAPP_DB__URL=pg://db?a=b\nAPP_KEY="one\nAPP_TWO # lines"\nAPP_NONE=\n';
  const VALUE = { name: 'Café €5 😀', db: { url: 'pg://db?a=b' }, key: 'one\nAPP_TWO # lines', none: '' };
  const utf16le = (text) => Buffer.from(text, 'utf16le');
  const eachEntry = (replacement) => CLEAN.replace(/^(APP_\w+)=/gm, replacement);

  test.each([
    ['as clean UTF-8', CLEAN],
    ['with a byte-order mark', `\uFEFF${CLEAN}`],
    ['by PowerShell', utf16le(`\uFEFF${CLEAN.replaceAll('\n', '\r\n')}`)],
    ['as UTF-16BE with no mark', utf16le(CLEAN).swap16()],
    ['with CR', CLEAN.replaceAll('\n', '\r')],
    ['with CRLF converted twice', CLEAN.replaceAll('\n', '\r\r\n')],
    ['with no last line break', CLEAN.trimEnd()],
    ['with export', eachEntry('export  $1=')],
    ['with spaces and tabs', eachEntry(' \n\t$1 = ')],
    ['with comments', `${eachEntry("  # APP_OLD isn't used\n$1=").replace('a=b', 'a=b # why')}# APP_END=1`],
    ['among lines for other programs', `set -a\nOTHER=a#b\nPATH="C:\\bin\n${CLEAN}`],
    ['with a name given twice', `APP_NAME=old\n${CLEAN}`],
  ])('saved %s gives the same value', async (_, content) => {
    expect(await fromFile(content)).toStrictEqual(VALUE);
  });

  test.each([
    ['"a\\nb"', 'a\nb'],
    ["'C:\\new\\'", 'C:\\new\\'],
    ['C:\\new', 'C:\\new'],
    ['"a#b" # why', 'a#b'],
    [`'{"a": 1}'`, '{"a": 1}'],
    ["it's", "it's"],
    ['${HOME}/a', '${HOME}/a'],
    [' # none', ''],
  ])('reads %s as %j', async (written, a) => {
    expect(await fromFile(`APP_A=${written}\nAPP_B='b'`)).toEqual({ a, b: 'b' });
  });

  test('may be missing or empty', async () => {
    const layer = fromEnv('APP_', { env: { APP_A: '1' }, file: join(folder, 'missing.env') });
    expect(await loadConfig(layer, anything)).toEqual({ a: '1' });
    expect(await fromFile('', { APP_A: '1' })).toEqual({ a: '1' });
  });

  test('loses to the real environment, even to an empty value or another spelling', async () => {
    const env = { APP_A: '', APP_MAXSIZE: '2' };
    expect(await fromFile('APP_A=1\nAPP_MAX_SIZE=1', env)).toEqual({ a: '', maxSize: '2' });
  });

  test.each([
    ['APP_A SECRET', 1, 'sets no variable'],
    ['set APP_A=SECRET', 1, 'sets no variable'],
    ['$env:APP_A = "SECRET"', 1, 'sets no variable'],
    ['APP_A', 1, 'sets no variable'],
    ['\u200bAPP_A=SECRET', 1, 'invisible'],
    ['APP_A=SECRET\u200b', 7, 'invisible'],
    ['APP_A="SECRET', 7, 'not closed'],
    ['APP_A="SECRET\nAPP_B="b"', 7, 'not closed'],
    ["APP_A='SECRET' b", 7, 'text follows'],
    ['APP_A=SECRET#1', 7, 'a # cuts the value'],
    ['APP_A=#fff', 7, 'a # cuts the value'],
    [Buffer.from('APP_A=\xe9', 'latin1'), 7, 'another encoding'],
  ])('with %j is refused, not misread', async (line, column, cause) => {
    const error = await failure(fromFile(Buffer.concat([Buffer.from('APP_A=1\n'), Buffer.from(line)])));
    expect(error).toMatchObject(syntaxError(2, column, cause));
    expect(error.message).toContain(`Cannot load ${join(folder, '.env')} (line 2`);
    expect(inspect(error)).not.toContain('SECRET');
  });
});

test('an unknown option of fromEnv gets a warning that names the right ones', () => {
  const warnings = watchWarnings();
  fromEnv('APP_', { envFile: '.env', path: '.env' } as any);
  expect(warnings).toEqual([
    'fromEnv has no option "envFile". Did you mean file?',
    'fromEnv has no option "path". Its options are file, env, expand, secrets.',
  ]);
});

test.each(['.env', 'production.env', 'config/env'])('the name of a file, %s, is no prefix', (name) => {
  expect(() => fromEnv(name)).toThrow("as in fromEnv('APP_', { file: '.env' })");
});
