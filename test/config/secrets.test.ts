import { join } from 'node:path';
import { inspect } from 'node:util';
import { fromEnv, loadConfig } from 'safer-singletons/config';
import { z } from 'zod';
import { anything, failure, folder, save } from './support.js';

const layer = (env, options = {}) => fromEnv('APP_', { env, secrets: ['db.password'], ...options });
const load = (env, options?, schema: any = anything) => loadConfig(layer(env, options), schema);
const pointing = (content) => ({ APP_DB__PASSWORD_FILE: save('password', content) });

test.each([
  ['a', 'a'],
  ['a\n', 'a'],
  ['a\r\n', 'a'],
  [' a \n\n', ' a \n'],
  ['a\r\nb\r\n', 'a\r\nb'],
  ['<a> "#${B}\x07', '<a> "#${B}\x07'],
  ['', ''],
  ['\uFEFFa\r\n', 'a'],
  [Buffer.from('\uFEFFé\r\n', 'utf16le'), 'é'],
])('a file that holds %j gives %j', async (content, password) => {
  expect(await load(pointing(content), { expand: true })).toStrictEqual({ db: { password } });
});

test('a secret may be set directly, or not at all', async () => {
  expect(await load({ APP_DB__PASSWORD: 'a' })).toEqual({ db: { password: 'a' } });
  expect(await load({})).toEqual({});
});

test('any other _FILE variable is an ordinary key', async () => {
  const env = { APP_LOG_FILE: 'a', APP_DB_PASSWORD_FILE: 'b', APP_DB__PASSWORD__FILE: 'c' };
  expect(await load(env)).toEqual({ logFile: 'a', dbPasswordFile: 'b', db: { password: { file: 'c' } } });
});

test("secrets replace an earlier layer's keys, however those are spelt", async () => {
  const earlier = save('earlier.json', '{ "api_key": 1, "kafka": { "sasl.password": 1, "acks": 1 } }');
  const env = { APP_API_KEY_FILE: save('a', 'a'), APP_KAFKA__SASL_PASSWORD_FILE: save('b', 'b') };
  const layers = [earlier, layer(env, { secrets: ['apiKey', 'kafka.sasl.password'] })];
  expect(await loadConfig(layers, anything)).toEqual({
    api_key: 'a',
    kafka: { 'sasl.password': 'b', acks: 1 },
  });
});

test('the .env file may name the file, and the environment wins over it', async () => {
  const file = save('.env', 'APP_DB__PASSWORD_FILE=${FOLDER}/local');
  save('local', 'local');
  expect(await load({ FOLDER: folder }, { file, expand: true })).toEqual({ db: { password: 'local' } });
  const missing = save('.env', 'APP_db__password_file=missing');
  expect(await load(pointing('real'), { file: missing })).toEqual({ db: { password: 'real' } });
});

test.each([
  ['in the environment', { APP_DB__PASSWORD: 'SECRET' }, ''],
  ['in another spelling', { APP_db__password: 'SECRET' }, ''],
  ['as an empty value', { APP_DB__PASSWORD: '' }, ''],
  ['in the .env file', {}, 'APP_DB__PASSWORD=SECRET'],
  ['by a second file', { APP_db__password_FILE: 'other' }, ''],
])('a secret that is also set %s is refused', async (_, env, text) => {
  const error = await failure(load({ ...pointing('SECRET'), ...env }, { file: save('.env', text) }));
  expect(error).toMatchObject({ code: 'INVALID', message: expect.stringContaining('both set one secret') });
  expect(inspect(error)).not.toContain('SECRET');
});

test.each([
  [join(folder, 'missing'), 'NOT_FOUND', join(folder, 'missing')],
  ['SECRET', 'NOT_FOUND', 'no such file'],
  ['', 'NOT_FOUND', 'the variable is empty'],
  [folder, 'UNREADABLE', 'a folder'],
  [save('binary', Buffer.from('SECRET\xff', 'latin1')), 'SYNTAX', 'not valid UTF-8'],
  [save('large', 'SECRET'.repeat(20)), 'TOO_LARGE', 'larger than 100 bytes'],
])('a file that cannot be read names its variable: %#', async (path, code, cause) => {
  const error = await failure(
    loadConfig(layer({ APP_DB__PASSWORD_FILE: path }), anything, { maxBytes: 100 }),
  );
  expect(error).toMatchObject({ code, message: expect.stringContaining(cause) });
  expect(error.message).toContain('named by APP_DB__PASSWORD_FILE in the environment');
  expect(inspect(error)).not.toContain('SECRET');
});

test.each(['x9', 'long "secret"'])("a schema's message never shows the secret %j", async (secret) => {
  const schema = z.any().superRefine(({ db }, context) => {
    context.addIssue({ code: 'custom', path: ['db', 'password'], message: `${db.password} is weak` });
    context.addIssue({ code: 'custom', path: ['user'], message: `it lacks ${JSON.stringify(db.password)}` });
  });
  expect((await failure(load(pointing(secret), {}, schema))).message).toContain(
    'db.password (from APP_DB__PASSWORD_FILE in the environment): *** is weak; user (from no layer): it lacks "***"',
  );
});

test.each([{ secrets: 'db.password' }, { secrets: [1] }, { secrets: ['APP_TOKEN'] }, { expand: 'yes' }])(
  'the option %j is a TypeError',
  (options: any) =>
    expect(() => fromEnv('APP_', options)).toThrow(`The ${Object.keys(options)} option of fromEnv`),
);
