import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { fromEnv, loadConfig, optional } from 'safer-singletons/config';
import * as v from 'valibot';
import { z } from 'zod';
import { answer, anything, failure, folder, FORMATS, save, serve, syntaxError } from './support.js';

const missing = join(folder, 'missing.yaml');
const layersOf = (...values) => values.map((value, index) => save(`${index}.json`, JSON.stringify(value)));
const env = (variables) => fromEnv('APP_', { env: variables });

describe('merging', () => {
  test('files, URLs and variables of any format make one value, and the later wins', async () => {
    const { url } = await serve(answer(200, {}, '{"db": {"pool": 3, "user": "api"}}'));
    const layers = [
      save('default.yaml', 'name: shop\ndb: {host: local, port: 1, pool: 1, user: root}'),
      pathToFileURL(save('stage.toml', '[db]\nport = 2\npool = 2')),
      url,
      env({ APP_DB__USER: 'ann' }),
    ];
    expect(await loadConfig(layers, anything)).toStrictEqual({
      name: 'shop',
      db: { host: 'local', port: 2, pool: 3, user: 'ann' },
    });
  });

  test.each([
    ['[1, 2]', '[3]', [3]],
    ['[{x: 1}]', '[{y: 2}]', [{ y: 2 }]],
    ['[1]', '[]', []],
    ['[1]', '{x: 1}', { x: 1 }],
    ['{x: 1}', '[1]', [1]],
    ['{x: 1}', 'null', null],
    ['{x: 1}', '{}', { x: 1 }],
    ['true', 'false', false],
    ['text', '{x: 1}', { x: 1 }],
    ['2020-01-01', '2021-01-01', new Date('2021-01-01')],
    ['{x: 1}', '2021-01-01', new Date('2021-01-01')],
  ])('%s under %s gives %j', async (earlier, later, a) => {
    const layers = [save('earlier.yaml', `a: ${earlier}`), save('later.yaml', `a: ${later}`)];
    expect(await loadConfig(layers, anything)).toStrictEqual({ a });
  });

  test('any layers give what merging them two at a time gives', async () => {
    const isTable = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);
    const merge = (under, over) =>
      isTable(under) && isTable(over)
        ? {
            ...under,
            ...Object.fromEntries(Object.keys(over).map((key) => [key, merge(under[key], over[key])])),
          }
        : over;
    const { table } = fc.letrec((tie) => ({
      value: fc.oneof({ maxDepth: 3 }, fc.constantFrom(null, 1, 'x', [1], [{ a: 1 }]), tie('table')),
      table: fc.dictionary(fc.constantFrom('a', 'A', 'b'), tie('value'), { noNullPrototype: true }),
    }));
    const property = fc.asyncProperty(fc.array(table, { minLength: 1, maxLength: 4 }), async (values) => {
      expect(await loadConfig(layersOf(...values), anything)).toEqual(values.reduce(merge));
    });
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });

  test('a change to one use of a YAML anchor leaves the others alone', async () => {
    const base = save('base.yaml', 'a: &pool {size: 1}\nb: *pool\nc: *pool');
    expect(
      await loadConfig([base, ...layersOf({ a: { size: 2 } }), env({ APP_B__SIZE: '3' })], anything),
    ).toEqual({
      a: { size: 2 },
      b: { size: '3' },
      c: { size: 1 },
    });
  });

  test('the schema sees only the merged value, once', async () => {
    const seen: unknown[] = [];
    const schema = z.any().transform((value) => seen.push(value));
    await loadConfig(layersOf({ a: 'placeholder' }, { a: 1, b: 2 }), schema);
    expect(seen).toEqual([{ a: 1, b: 2 }]);
  });

  test('no layer reaches a prototype', async () => {
    const text = '{"__proto__": {"admin": 1}, "constructor": {"prototype": {"admin": 1}}}';
    const variables = env({
      APP___PROTO____ROOT: '1',
      APP_CONSTRUCTOR__PROTOTYPE__ROOT: '1',
      APP_TO_STRING__X: '1',
    });
    const value = await loadConfig(
      [...layersOf({}), save('a.json', text), save('b.yaml', text), variables],
      anything,
    );
    expect(Object.entries(value)).toEqual([
      ['__proto__', { admin: 1, root: '1' }],
      ['constructor', { prototype: { admin: 1, root: '1' } }],
      ['toString', { x: '1' }],
    ]);
    expect(Object.getPrototypeOf(value)).toBe(Object.prototype);
    expect(['admin' in {}, 'root' in {}, 'x' in Object.prototype.toString]).toEqual([false, false, false]);
  });

  test('a list at the top replaces a list', async () => {
    expect(await loadConfig(layersOf([1, 2], [3]), anything)).toEqual([3]);
  });

  test.each([
    ['a file', () => save('next.yaml', 'b: 1')],
    ['variables', () => env({ APP_B: '1' })],
  ])('a file with no keys does not vanish under %s', async (_, next) => {
    const broken = save('broken.yaml', 'port=80');
    expect(await failure(loadConfig([...layersOf({ a: 1 }), broken, next()], anything))).toMatchObject({
      code: 'INVALID',
      message: expect.stringContaining(`the top level of ${broken} has no keys`),
    });
  });

  test('the first broken layer is reported, by its own name and place', async () => {
    const broken = save('broken.yaml', 'a: 1\na: 2');
    const error = await failure(loadConfig([...layersOf({}), broken, missing], anything));
    expect(error).toMatchObject(syntaxError(2, 1, `Cannot load ${broken} (line 2`));
  });

  test('the options hold for each layer', async () => {
    const servers = [await serve(answer(200, {}, 'a = 1')), await serve(answer(200, {}, 'b = 2'))];
    const options = { format: 'toml', headers: { 'x-key': 'key' }, maxBytes: 5 } as const;
    expect(await loadConfig([servers[0].url, servers[1].url], anything, options)).toEqual({ a: 1, b: 2 });
    expect(servers.map(({ requests }) => requests[0].headers['x-key'])).toEqual(['key', 'key']);
  });

  test('an abort stops an optional layer too, and later layers are not read', async () => {
    const controller = new AbortController();
    const { url, requests } = await serve(() => controller.abort('stop'));
    await expect(loadConfig([optional(url), url], anything, { signal: controller.signal })).rejects.toBe(
      'stop',
    );
    expect(requests).toHaveLength(1);
  });

  test.each([
    ['NOT_FOUND', () => []],
    ['NOT_FOUND', () => [missing]],
    ['NOT_FOUND', () => [undefined]],
    ['SYNTAX', () => [save('empty.yaml', '')]],
  ])('a layer that is not optional must be there: %s, case %#', async (code, layers) => {
    expect((await failure(loadConfig(layers() as string[], anything))).code).toBe(code);
  });
});

describe('an optional layer', () => {
  const after = (source) => loadConfig([...layersOf({ a: 1 }), optional(source)], anything, { retries: 0 });

  test('is merged when it is there', async () => {
    expect(await after(save('stage.yaml', 'b: 2'))).toEqual({ a: 1, b: 2 });
  });

  test.each([missing, pathToFileURL(missing), undefined, ''])('may be missing, case %#', async (source) => {
    expect(await after(source)).toEqual({ a: 1 });
  });

  test.each(FORMATS)('may be empty %s, or only comments', async (format) => {
    for (const text of ['', '\uFEFF\r\n', format === 'json' ? '// Nothing' : '# Nothing']) {
      expect(await after(save(`stage.${format}`, text))).toEqual({ a: 1 });
    }
  });

  test.each([404, 204, 200])('may be a %i with no body', async (status) => {
    expect(await after((await serve(answer(status, { 'content-encoding': 'gzip' }))).url)).toEqual({ a: 1 });
  });

  test.each([
    ['HTTP', answer(401)],
    ['HTTP', answer(503)],
    ['UNREADABLE', (response) => response.destroy()],
    ['SYNTAX', answer(200, {}, '<html>Sign in</html>')],
  ])('may not be unreachable: %s, case %#', async (code, answering) => {
    expect((await failure(after((await serve(answering)).url))).code).toBe(code);
  });

  test('may not be broken, or a folder', async () => {
    mkdirSync(join(folder, 'mounted.yaml'));
    expect((await failure(after(save('stage.json', '{"a":')))).code).toBe('SYNTAX');
    expect((await failure(after(join(folder, 'mounted.yaml')))).code).toBe('UNREADABLE');
  });

  test("alone and missing leaves the schema's defaults", async () => {
    expect(await loadConfig(optional(missing), z.object({ port: z.number().default(80) }))).toEqual({
      port: 80,
    });
  });
});

describe('INVALID names where each failing value came from, and never the value', () => {
  const SCHEMAS = {
    zod: z.strictObject({
      name: z.string(),
      db: z.strictObject({ port: z.number(), user: z.enum(['api']), pool: z.number() }),
      hosts: z.array(z.object({ id: z.number() })),
    }),
    valibot: v.strictObject({
      name: v.string(),
      db: v.strictObject({ port: v.number(), user: v.picklist(['api']), pool: v.number() }),
      hosts: v.array(v.object({ id: v.number() })),
    }),
  };

  test.each(Object.entries(SCHEMAS))('with %s', async (_, schema: any) => {
    const [first, second] = layersOf(
      { db: { port: 'SECRET1', user: 'api', pool: 1 }, hosts: [] },
      { hosts: [{}] },
    );
    const file = save('.env', 'APP_DB__USER=SECRET2\nAPP_DB__POOL=1');
    const variables = fromEnv('APP_', { file, env: { APP_DB__POOL: 'SECRET3', APP_DB__PROT: 'SECRET4' } });
    const error = await failure(loadConfig([first, second, variables], schema));
    expect(error.code).toBe('INVALID');
    expect(error.message).toContain('Cannot load the configuration: name (from no layer): ');
    expect(error.message).toContain(`db.port (from ${first}): `);
    expect(error.message).toContain(`db.user (from APP_DB__USER in ${file}): `);
    expect(error.message).toContain('db.pool (from APP_DB__POOL in the environment): ');
    expect(error.message).toMatch(/db(\.prot)? \(from APP_DB__PROT in the environment\): /);
    expect(error.message).toContain(`hosts.0.id (from ${second}): `);
    expect(inspect(error)).not.toContain('SECRET');
  });

  test('a rule over an object names each layer that is left in it', async () => {
    const [, second] = layersOf({ min: 1 }, { min: 9000 });
    const schema = z.any().superRefine(({ min, max }, context) => context.addIssue(`${min} is above ${max}`));
    const layers = [...layersOf({ min: 1 }, { min: 9000 }), env({ APP_MAX: '8000' })];
    expect((await failure(loadConfig(layers, schema))).message).toContain(
      `the top level (from ${second}, APP_MAX in the environment): *** is above ***.`,
    );
  });

  test('a URL is named without its password and query', async () => {
    const { url } = await serve(answer(200, {}, '{"a": 1}'));
    const source = `${url.replace('//', '//ann:SECRET@')}/app?token=SECRET`;
    const { message } = await failure(loadConfig([source], z.object({ a: z.string() })));
    expect(message).toContain(`a (from ${url}/app): `);
  });
});

test.each([
  ['defaults as an object', () => loadConfig([{ port: 80 }] as any, anything), 'Put defaults in the schema'],
  ['a list in the list', () => loadConfig([[missing]] as any, anything), 'Each layer'],
  ['an optional list', () => optional([missing] as any), 'a path or a URL'],
  ['optional variables', () => optional(env({}) as any), 'a path or a URL'],
  ['no prefix', () => fromEnv({ file: '.env' } as any), 'takes a prefix'],
  ['a file in place of the options', () => fromEnv('APP_', '.env' as any), 'then options'],
  ['a Map of variables', () => env(new Map()), 'The env option'],
  ['a list of files', () => fromEnv('APP_', { file: ['.env'] as any }), 'The file option'],
])('%s is a TypeError', async (_, call, advice) => {
  const calling = (async () => call())();
  await expect(calling).rejects.toThrow(TypeError);
  await expect(calling).rejects.toThrow(advice);
});
