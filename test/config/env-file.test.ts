import { inspect } from 'node:util';
import { parse } from 'dotenv';
import fc from 'fast-check';
import { fromEnv, loadConfig } from 'safer-singletons/config';
import { anything, failure, save, syntaxError, watchWarnings } from './support.js';

const read = (text, options = {}, prefix = 'APP_', limits = {}) =>
  loadConfig(fromEnv(prefix, { env: {}, file: save('.env', text), ...options }), anything, limits);
const expand = (text, env = {}, limits = {}) => read(text, { expand: true, env }, 'APP_', limits);
const lines = (count, write) => Array.from({ length: count }, (_, index) => write(index)).join('\n');

describe('a line that would lose part of its value', () => {
  test.each([
    ['APP_A=-----BEGIN KEY-----\nSECRET\n-----END KEY-----', 'go on'],
    ['APP_A=-----BEGIN PGP BLOCK-----\n\nSECRET/1\n-----END PGP BLOCK-----', 'go on'],
    ['APP_A=-----BEGIN KEY-----\nProc-Type: 4,SECRET\n', 'go on'],
    ['APP_A=SECRET\nU0VjcmU=', 'go on'],
    ['APP_A=SECRET\nU0VjcQ==', 'go on'],
    ['APP_A=[\n"SECRET"\n]', 'go on'],
    ['APP_A=\n  user: SECRET', 'go on'],
    ['APP_A=\n"SECRET"', 'go on'],
    ['APP_A=Server=db;\n  Password=SECRET', 'go on'],
    ['APP_A=-Xmx1g\n-Dkey=SECRET', 'go on'],
    ['APP_A=run \\\nKEY=SECRET', 'go on'],
    ['APP_A=a=1,\\\nb=SECRET', 'go on'],
    ['APP_A=Dear user, # greeting\nSECRET is yours', 'go on'],
    ['APP_A="one"\n  "SECRET"', 'go on'],
    ['APP_A="SECRET" "b"', 'text follows'],
    ['APP_A="{"key": "SECRET"}"', 'text follows'],
    ["APP_A='SECRET's'", 'text follows'],
    ['APP_A=`a`SECRET`b`', 'text follows'],
    ['APP_A="SECRET "#1" b"', 'text follows'],
    ['APP_A="SECRET\nb" c', 'text follows'],
    ['APP_A="say \\"SECRET\\"', 'not closed'],
    ["APP_A='SECRET\nOTHER='#general'", 'not closed'],
    ['APP_A="SECRET\nAPP_SCREEN=15"', 'later variables'],
    ["APP_A='SECRET\nAPP_B=1\n# for the users'", 'later variables'],
    ['APP_A="SECRET\nAPP_B="\nb\n"', 'later variables'],
    ['OTHER="SECRET\nAPP_B=1\nSCREEN=15"', 'later variables'],
    ['APP_A= #SECRET', 'a # cuts'],
    ['APP_A=\t#SECRET # why', 'a # cuts'],
    ['APP_A: #SECRET', 'a # cuts'],
  ])('is refused at that line: %j', async (text, cause) => {
    const error = await failure(read(`APP_FIRST=1\n${text}\nAPP_LAST=1\n`));
    expect(error).toMatchObject(syntaxError(2, 7, cause));
    expect(inspect(error)).not.toContain('SECRET');
  });

  test('is refused with no prefix too', async () => {
    expect(await failure(read('FLAGS=--a=1\n--b=2', {}, ''))).toMatchObject(syntaxError(1, 7, 'go on'));
    expect(await failure(read('A={\n"b": 1\n}', {}, ''))).toMatchObject(syntaxError(2, 1, 'in quotes'));
  });
});

test.each([
  ['APP_A=C:\\data\\\nhttp_proxy=b', 'C:\\data\\'],
  ['APP_A="C:\\data\\"\nOTHER="#fff"', 'C:\\data\\'],
  ['APP_A="a \\"b\\" \\\\"', 'a \\"b\\" \\\\'],
  ['APP_A="{\\"b\\": \\"c\\"\n}"', '{\\"b\\": \\"c\\"\n}'],
  ['APP_A="b=1\nc=2"', 'b=1\nc=2'],
  ['APP_A="one\nAPP_B=2\nthree"', 'one\nAPP_B=2\nthree'],
  ['APP_A="U0Vj\ncmU="', 'U0Vj\ncmU='],
  ['APP_A="b"#why', 'b'],
  ['APP_A="b" # or "c"', 'b'],
  ['APP_A=b #why', 'b'],
  ['APP_A= ## none', ''],
  ['APP_A=b\nset +a\nunset OTHER\n[other]\n; why', 'b'],
  ['APP_A=b\n  OTHER={\n"c": 1\n}', 'b'],
  ['APP_A=b\nother.name=c', 'b'],
])('%j loses nothing, and is read as %j', async (text, a) => {
  expect(await read(`${text}\nAPP_LAST=1`)).toEqual({ a, last: '1' });
});

test('a file that is not refused is read as dotenv reads it', async () => {
  const piece = fc.constantFrom(...'ab ="\'`#:', '\\n', ' # ', '\n', '\nexport ');
  const value = fc.array(piece, { maxLength: 4 }).map((pieces) => pieces.join(''));
  const line = fc.tuple(fc.constantFrom('APP_a', 'APP_b', 'C'), fc.constantFrom('', '"', "'"), value);
  let accepted = 0;
  const agrees = async (entries) => {
    const text = entries.map(([name, quote, text]) => `${name}=${quote}${text}${quote}\n`).join('');
    const ours = await read(text).catch((error) => void expect(error.code).toBe('SYNTAX'));
    if (!ours) return;
    accepted++;
    const { APP_a: a, APP_b: b } = parse(text);
    expect(ours).toEqual({ a, b });
  };
  await fc.assert(fc.asyncProperty(fc.array(line, { minLength: 1, maxLength: 3 }), agrees), {
    seed: 1,
    numRuns: 300,
  });
  expect(accepted).toBeGreaterThan(100);
});

describe('with expand', () => {
  test.each([
    ['${REAL}/${LATER}', 'real/later real'],
    ['"${REAL}\\n" # ${UNSET}', 'real\n'],
    ["'${REAL} ${'", '${REAL} ${'],
    ['${LITERAL}', '${REAL}'],
    ['${RAW}', '${REAL}\\n$&'],
    ['${BOTH}', 'from the environment'],
    ['${EMPTY}', ''],
    ['${EMPTY:-a b}|${UNSET:-}|${REAL:-c}', 'a b||real'],
    ['${UNSET:-${EMPTY:-${REAL}}!}', 'real!'],
    ['${REAL:-${UNSET:-a}${UNSET}}!', 'real!'],
    ['${UNSET:-pg://db:1/a}', 'pg://db:1/a'],
    ['${APP_A:-1}', '1'],
    ['${constructor:-none}', 'none'],
    ['{"a": {"b": ${REAL}}}', '{"a": {"b": real}}'],
    ['pa$$word $REAL 5$', 'pa$$word $REAL 5$'],
  ])('%s gives %j', async (written, a) => {
    const text = `APP_A=${written}\nLATER=later \${REAL}\nLITERAL='\${REAL}'\nBOTH=file\nUNUSED=\${UNSET}`;
    const env = { REAL: 'real', EMPTY: '', RAW: '${REAL}\\n$&', BOTH: 'from the environment' };
    expect(await expand(text, env)).toEqual({ a });
  });

  test('a line may add to an earlier line of its name', async () => {
    expect(await expand('APP_A=1\nAPP_A=${APP_A},2\nAPP_B=${APP_A}')).toEqual({ a: '1,2', b: '1,2' });
  });

  test("the environment's values stay as they are, and the lines that they replace are not expanded", async () => {
    expect(await expand('APP_A=${UNSET}', { APP_A: '${B}', B: 'b' })).toEqual({ a: '${B}' });
  });

  test.each([
    ['APP_A=SECRET${HOST}', 'INVALID', 1, 'APP_A refers to HOST, which is not set'],
    ['APP_A=${B}\nB=SECRET${C}', 'INVALID', 2, 'B refers to C'],
    ['APP_A=SECRET${APP_A}', 'INVALID', 1, 'cycle: APP_A → APP_A'],
    ['APP_A=${B}\nB=${C:-SECRET}\nC=${B}', 'INVALID', 2, 'cycle: B → C → B'],
    ['APP_A=${B}\nB=SECRET#1', 'SYNTAX', 2, 'a # cuts'],
    ['APP_A=${B}\nB={\n"SECRET"}', 'SYNTAX', 2, 'go on'],
    ['APP_A=${SECRET', 'SYNTAX', 1, 'starts neither'],
    ['APP_A=${B:-SECRET', 'SYNTAX', 1, 'starts neither'],
    ['APP_A=${B-SECRET}', 'SYNTAX', 1, 'starts neither'],
    ['APP_A=${B:?SECRET}', 'SYNTAX', 1, 'starts neither'],
    ['APP_A=SECRET\\${B}\nB=1', 'SYNTAX', 1, 'a backslash before'],
  ])('%j is %s at line %i', async (text, code, line, cause) => {
    const error = await failure(expand(text));
    expect(error).toMatchObject({ code, line, message: expect.stringContaining(cause) });
    expect(inspect(error)).not.toContain('SECRET');
  });

  const doubling = (first) =>
    `V0=${first}\n${lines(60, (n) => `V${n + 1}=\${V${n}}\${V${n}}`)}\nAPP_A=\${V60}`;

  test.each([
    ['lines that each double the last', doubling('x'), 'expand to more than 16777216 bytes'],
    [
      'many uses of a long value',
      `V=${'x'.repeat(2 ** 20)}\n${lines(99, (n) => `APP_${n}=\${V}`)}`,
      'expand to',
    ],
    ['a long chain', `APP_A=\${V0}\n${lines(10_000, (n) => `V${n}=\${V${n + 1}}`)}`, 'more than 100 levels'],
  ])('%s is TOO_LARGE', async (_, text, cause) => {
    expect(await failure(expand(text))).toMatchObject({
      code: 'TOO_LARGE',
      message: expect.stringContaining(cause),
    });
  });

  test('doubling an empty value sixty times ends', async () => {
    expect(await expand(doubling(''))).toEqual({ a: '' });
  });

  test('maxBytes counts the bytes of the expanded values', async () => {
    const load = (maxBytes) => expand('APP_A=${B}${B}', { B: 'é'.repeat(10) }, { maxBytes });
    expect(await load(40)).toEqual({ a: 'é'.repeat(20) });
    expect((await failure(load(39))).code).toBe('TOO_LARGE');
  });
});

describe('without expand', () => {
  test('references stay as text, and warn once', async () => {
    const warnings = watchWarnings();
    const text = 'APP_URL=SECRET${HOST}\nAPP_B="${B:-1}"';
    expect(await read(text)).toEqual({ url: 'SECRET${HOST}', b: '${B:-1}' });
    await read(text);
    expect(warnings).toEqual([expect.stringMatching(/^APP_URL in .*\.env holds .* expand: true/)]);
    expect(warnings[0]).not.toContain('SECRET');
  });

  test("single quotes, comments, the environment and other programs' lines do not warn", async () => {
    const warnings = watchWarnings();
    await read("APP_A='${B}' # ${B}\nOTHER=${B}", { env: { APP_C: '${B}' } });
    expect(warnings).toEqual([]);
  });
});
