import { SingletonContainer, singletonKey } from 'safer-singletons';
import * as v from 'valibot';
import { z } from 'zod';
import { anything, failure, FORMATS, load, save, watchWarnings } from './support.js';

const SCHEMAS = {
  zod: z.strictObject({
    port: z.number(),
    users: z.array(z.object({ role: z.enum(['owner', 'writer']) })).default([]),
    name: z.string().trim().optional(),
  }),
  valibot: v.strictObject({
    port: v.number(),
    users: v.optional(v.array(v.object({ role: v.picklist(['owner', 'writer']) })), []),
    name: v.optional(v.pipe(v.string(), v.trim())),
  }),
};
const WRONG = {
  json: '{"port": "hunter2", "users": [{"role": "owner"}, {"role": "hunter3"}]}',
  yaml: 'port: hunter2\nusers:\n  - role: owner\n  - role: hunter3',
  toml: 'port = "hunter2"\n[[users]]\nrole = "owner"\n[[users]]\nrole = "hunter3"',
};

describe.each(Object.entries(SCHEMAS))('%s', (_, schema) => {
  test("the result is the schema's output", async () => {
    expect(await load('yaml', 'port: 80\nname: " a "', schema)).toEqual({ port: 80, users: [], name: 'a' });
  });

  test.each(FORMATS)('wrong types in %s get every path and cause, and no value', async (format) => {
    const { code, message } = await failure(load(format, WRONG[format], schema));
    expect(code).toBe('INVALID');
    expect(message).toMatch(/: port: .*expected number.*; users\.1\.role: .*"owner" ?\| ?"writer"/i);
    expect(message).not.toContain('hunter');
  });

  test('a missing key is named', async () => {
    expect((await failure(load('json', '{}', schema))).message).toContain(': port: ');
  });

  test('an unknown key is named, even one that is also a value', async () => {
    const { message } = await failure(load('yaml', 'port: 80\nname: admin\nadmin: true', schema));
    expect(message).toMatch(/"admin"|: admin: /);
  });

  test('a wrong type at the top is named as such', async () => {
    expect((await failure(load('yaml', 'port=80', schema))).message).toMatch(/the top level: .*object/i);
  });

  test('a number too large to be exact fails a number schema', async () => {
    expect((await failure(load('json', '{"port": 9007199254740993}', schema))).code).toBe('INVALID');
  });
});

test('an INVALID message gives the source, each path with its cause, and the fix', async () => {
  const schema = z.object({ a: z.number('needs a number.'), b: z.array(z.string('needs\ntext')) });
  expect((await failure(load('json', '{"b": [1]}', schema))).message).toBe(
    `Cannot load ${save('app.json', '')}: a: needs a number; b.0: needs text. Correct the configuration to fit its schema.`,
  );
});

test('past the hundredth, failing paths are still listed', async () => {
  const { message } = await failure(load('json', `[${'1,'.repeat(103)}]`, z.array(z.string('needs text'))));
  expect(message).toContain('; 99: needs text; 100; 101; 102. ');
});

test("a value that a schema's own message quotes is hidden, and longer words are not", async () => {
  const schema = z.any().superRefine(({ role }, context) => context.addIssue(`${role} is not writer`));
  expect((await failure(load('yaml', 'role: write', schema))).message).toContain(': *** is not writer.');
});

test.each([
  [z.enum(['live-eu', 'live us']), 'live', '"live-eu"|"live us"'],
  [v.picklist(['live-eu', 'eu.live']), 'live', '("live-eu" | "eu.live")'],
  [z.literal('test/unit'), 'test', '"test/unit"'],
  [z.string().startsWith('https://'), 'https', '"https://"'],
  [z.string().regex(/^team-\d$/), 'team', '/^team-\\d$/'],
  [z.number(), 'string', 'Invalid input: expected number, received string'],
  [z.string().min(9), 'small', 'Too small: '],
  [z.strictObject({}), { 'log-level': 'level' }, '"log-level"'],
  [
    z.enum(['live-eu'], { error: ({ input }) => `${input}-db is not live-eu` }),
    'live',
    '***-db is not live-eu',
  ],
])("the schema's own words stay whole, though they hold the value, case %#", async (schema, value, words) => {
  expect((await failure(load('json', JSON.stringify(value), schema))).message).toContain(words);
});

test.each([
  ['yaml', 'version: 2023-01-31', z.object({ version: z.string() })],
  ['toml', 'version = 2023-01-31', v.object({ version: v.picklist(['2023-01-31']) })],
])('a %s date where text is wanted gets the advice to quote it', async (format, text, schema) => {
  expect(await failure(load(format, text, schema))).toMatchObject({
    code: 'INVALID',
    message: expect.stringMatching(/: version: .*put it in quotes/),
  });
});

test.each([
  ['zod', z.number().refine(async (port) => port > 0)],
  [
    'valibot',
    v.pipeAsync(
      v.number(),
      v.checkAsync(async (port) => port > 0),
    ),
  ],
])('an asynchronous %s schema is awaited', async (_, schema) => {
  expect(await load('json', '80', schema)).toBe(80);
  expect((await failure(load('json', '0', schema))).code).toBe('INVALID');
});

test('an error thrown by a schema passes as it is', async () => {
  const bug = new RangeError('A bug in a transform');
  const schema = z.any().transform(() => {
    throw bug;
  });
  await expect(load('json', '1', schema)).rejects.toBe(bug);
});

test('a container shares the result read-only, and reports a ConfigError as its cause', async () => {
  const Config = singletonKey<any>('Config');
  const container = new SingletonContainer();
  let text = 'port: eighty';
  container.bindSingleton(Config).toData(() => load('yaml', text, SCHEMAS.zod));
  await expect(container.start()).rejects.toMatchObject({ code: 'LOAD_FAILED', cause: { code: 'INVALID' } });
  text = 'port: 80';
  await container.start();
  expect(container.get(Config).port).toBe(80);
  expect(() => container.get(Config).users.push({})).toThrow('not extensible');
});

describe('a wrong argument is a TypeError that names it', () => {
  test.each([null, {}, (value) => value])('the schema %p', async (schema) => {
    await expect(load('json', '1', schema)).rejects.toThrow(/must be a Standard Schema/);
  });

  test.each([
    ['format', 'yml'],
    ['timeoutMs', 0],
    ['timeoutMs', NaN],
    ['retries', -1],
    ['retries', 1.5],
    ['maxBytes', NaN],
    ['headers', new Headers({ key: 'SECRET' })],
    ['headers', { key: undefined }],
    ['headers', { key: 'SECRET\r\nother: 1' }],
    ['headers', { 'Bearer SECRET': '' }],
    ['signal', new AbortController()],
  ])('%s, case %#', async (option, value) => {
    const error = await load('json', '1', anything, { [option]: value }).catch((reason) => reason);
    expect(error).toBeInstanceOf(TypeError);
    expect(error.message).toContain(`The ${option} option of loadConfig must be`);
    expect(error.message).not.toContain('SECRET');
  });
});

test.each([
  ['timeout', 'Did you mean timeoutMs?'],
  ['maxRetries', 'Did you mean retries?'],
  ['maxSize', 'Did you mean maxBytes?'],
  ['cache', 'Its options are format, headers, signal, timeoutMs, retries, maxBytes.'],
])('the unknown option %s gets a warning, and the load goes on', async (option, advice) => {
  const warnings = watchWarnings();
  expect(await load('json', '1', anything, { [option]: 1, retries: 0 })).toBe(1);
  expect(warnings).toEqual([`loadConfig has no option "${option}". ${advice}`]);
});
