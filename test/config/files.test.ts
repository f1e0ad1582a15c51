import { mkdirSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { loadConfig } from 'safer-singletons/config';
import { anything, failure, folder, FORMATS, load, save, syntaxError } from './support.js';

const VALUE = { name: 'Café €5 😀', hosts: ['a', 'b'], limits: { size: 10, note: 'two\nlines' } };
const CLEAN = {
  json: '{\n  "name": "Café €5 😀",\n  "hosts": ["a", "b"],\n  "limits": { "size": 10, "note": "two\\nlines" }\n}\n',
  yaml: 'name: Café €5 😀\nhosts: [a, b]\nlimits:\n  size: 10\n  note: |-\n    two\n    lines\n',
  toml: 'name = "Café €5 😀"\nhosts = ["a", "b"]\n[limits]\nsize = 10\nnote = """\ntwo\nlines"""\n',
};
const COMMENTED = {
  json: `// A comment\n${CLEAN.json.replace('10,', '10, /* "size": 20, */')}// The end`,
  yaml: `# A comment\n${CLEAN.yaml.replace('10', '10 # size: 20')}# The end`,
  toml: `# It's a comment\n${CLEAN.toml.replace('10', '10 # size = 2020-02-30')}# The end`,
};

const utf16le = (text) => Buffer.from(text, 'utf16le');
const utf16be = (text) => utf16le(text).swap16();
const utf32le = (text) => Buffer.from(Uint32Array.from([...text], (letter) => letter.codePointAt(0)).buffer);

describe.each(FORMATS)('%s', (format) => {
  const clean = CLEAN[format];

  test.each([
    ['as clean UTF-8', clean],
    ['with a byte-order mark', `\uFEFF${clean}`],
    ['with two byte-order marks', `\uFEFF\uFEFF${clean}`],
    ['as UTF-16LE', utf16le(`\uFEFF${clean}`)],
    ['as UTF-16BE', utf16be(`\uFEFF${clean}`)],
    ['as UTF-16LE with no mark', utf16le(clean)],
    ['as UTF-16BE with no mark', utf16be(clean)],
    ['with CRLF', clean.replaceAll('\n', '\r\n')],
    ['with CRLF converted twice', clean.replaceAll('\n', '\r\r\n')],
    ['with CR', clean.replaceAll('\n', '\r')],
    ['with no last line break', clean.trimEnd()],
    ['with blank lines around it', `\n\n${clean}\n\n`],
    ['with comments', COMMENTED[format]],
    ['with trailing commas', clean.replace(']', ',]').replace(' }\n}', ', },\n}')],
    ['by PowerShell', utf16le(`\uFEFF${COMMENTED[format].replaceAll('\n', '\r\n')}`)],
  ])('saved %s gives the same value', async (_, content) => {
    expect(await load(format, content)).toStrictEqual(VALUE);
  });

  test.each([
    `APP.${format.toUpperCase()}`,
    `my settings.${format}`,
    `notes #2.${format}`,
    `100%20 sûr.${format}`,
    `app.json.${format}`,
  ])('in "%s" is found by path and by URL', async (name) => {
    const path = save(name, clean);
    for (const source of [path, relative('.', path), pathToFileURL(path), pathToFileURL(path).href]) {
      expect(await loadConfig(source, anything)).toEqual(VALUE);
    }
  });

  test('is read under any extension with the format option', async () => {
    expect(await load(format === 'json' ? 'toml' : 'json', clean, anything, { format })).toEqual(VALUE);
  });

  test('in Windows-1252 is refused at the first accent, with the encoding as the cause', async () => {
    const [line, column] = { json: [2, 15], yaml: [1, 10], toml: [1, 12] }[format];
    const error = await failure(load(format, Buffer.from(clean.replace(' €5 😀', ''), 'latin1')));
    expect(error).toMatchObject(syntaxError(line, column, 'another encoding'));
  });

  test.each([
    ['UTF-32LE', utf32le(`\uFEFF${clean}`), 'UTF-32'],
    ['UTF-32BE', utf32le(`\uFEFF${clean}`).swap32(), 'UTF-32'],
    ['UTF-32 with no mark', utf32le(clean), 'UTF-32'],
    ['UTF-16 cut inside a character', utf16le(`\uFEFF${clean}`).subarray(0, -1), 'cut short'],
    [
      'UTF-8 cut inside a character',
      Buffer.from(clean.slice(0, clean.indexOf('5'))).subarray(0, -1),
      'cut short',
    ],
    ['UTF-8 with UTF-16 appended', Buffer.concat([Buffer.from(clean), utf16le('\r\n')]), 'mix of encodings'],
    ['a file padded with zeros by a crash', `${clean}\0\0\0\0`, 'damaged'],
    ['a Markdown code block', `\`\`\`${format}\n${clean}\`\`\`\n`, 'Markdown code fence'],
    ['a no-break space after a key', clean.replace(/([:=]) /, '$1\u00a0'), 'no-break space'],
    ['a no-break space after a number', clean.replace('10', '10\u00a0'), 'no-break space'],
    ['a zero-width space after a number', clean.replace('10', '10\u200b'), 'invisible character'],
  ])('as %s is refused with its cause', async (_, content, cause) => {
    const error = await failure(load(format, content));
    expect(error).toMatchObject(syntaxError(expect.any(Number), expect.any(Number), cause));
  });

  test.each(['', ' \r\n', '\uFEFF', format === 'json' ? '// Nothing' : '# Nothing'])(
    'holding only %j is empty',
    async (content) => {
      expect(await failure(load(format, content))).toMatchObject(syntaxError(1, 1, 'it is empty'));
    },
  );

  test('has its faults at the same place in every encoding and line ending', async () => {
    const text = { json: '{\n"é": 1,\n"é": 2}', yaml: '\né: 1\né: 2', toml: '\n"é" = 1\n"é" = 2' }[format];
    for (const content of [text, `\uFEFF${text}`, utf16be(`\uFEFF${text.replaceAll('\n', '\r\n')}`)]) {
      expect(await failure(load(format, content))).toMatchObject(syntaxError(3, 1, 'given twice'));
    }
  });
});

test.each([
  ['yml', 'port: 80'],
  ['jsonc', '{"port": 80} // A comment'],
  ['conf', '{"port": 80}'],
])('the extension .%s reads %j', async (extension, content) => {
  expect(await load(extension, content)).toEqual({ port: 80 });
});

test('YAML under an unknown extension points to the format option', async () => {
  expect(await failure(load('conf', 'port: 80'))).toMatchObject(syntaxError(1, 1, 'the format option'));
});

test.each([
  ['.env', 'PORT=80', 'a .env file. Load it as a layer: fromEnv('],
  ['.env.local', '# Ports\nPORT=80', 'a .env file'],
  ['stage.env', 'PORT=80', 'a .env file'],
  ['app.json5', '{port: 80}', 'JSON5, which is not supported. Save it as JSON'],
  ['APP.INI', '[server]\nport=80', 'INI or properties file, which is not supported. Save it as TOML'],
])('%s is named for what it is, and still read if it holds JSON', async (name, content, advice) => {
  expect(await failure(loadConfig(save(name, content), anything))).toMatchObject(
    syntaxError(expect.any(Number), expect.any(Number), advice),
  );
  expect(await loadConfig(save(name, '{"port": 80}'), anything)).toEqual({ port: 80 });
});

test.each(['\r\n', '\r\r\n', '\r'])('%j is one line end all through a long text', async (end) => {
  const lines = Array.from({ length: 60_000 }, (_, index) => 'x'.repeat(index % 7));
  expect((await load('toml', `a = '''${end}${lines.join(end)}'''`)).a).toBe(lines.join('\n'));
});

describe('a cut file', () => {
  test.each([
    ['json', '', '{"a": [true, null, -1.5e3, "x\\n\\u00e9"], /* c */ "b": {"c": false}}'],
    ['yaml', 'a: ', `["x", 'y', {b: 1}, [true]]`],
    ['toml', 'a = ', `["x", 'y', {b = 1}, [1], """z"""]`],
  ])('in %s is refused as such wherever the cut falls inside brackets', async (format, start, text) => {
    for (let length = 1; length < text.length; length++) {
      const { code, line, message } = await failure(load(format, start + text.slice(0, length)));
      expect({ length, code, line, message }).toEqual({
        length,
        code: 'SYNTAX',
        line: 1,
        message: expect.stringMatching(/cut short|incomplete|not closed/),
      });
    }
  });

  test('gets the place where it ends', async () => {
    expect((await failure(load('json', '{\n  "a": [1,\n'))).message).toBe(
      `Cannot load ${join(folder, 'app.json')} (line 3, column 1): invalid JSON: it ends too early. ` +
        'Close every bracket and quote, or restore the file if it was cut short.',
    );
  });
});

describe('a source that cannot be read', () => {
  test('a missing file is NOT_FOUND', async () => {
    const path = join(folder, 'missing.json');
    expect(await failure(loadConfig(path, anything))).toMatchObject({
      name: 'ConfigError',
      code: 'NOT_FOUND',
      message: `Cannot load ${path}: there is no such file. Check the path.`,
    });
  });

  test('a missing relative path names the folder that it starts from', async () => {
    const error = await failure(loadConfig(relative('.', join(folder, 'missing.json')), anything));
    expect(error.message).toContain(`relative to ${process.cwd()}`);
  });

  test('a path through a file is NOT_FOUND', async () => {
    const path = join(save('file', ''), 'app.json');
    expect((await failure(loadConfig(path, anything))).code).toBe('NOT_FOUND');
  });

  test.each(['', undefined])('%j, as from an unset variable, is NOT_FOUND', async (source) => {
    expect(await failure(loadConfig(source as string, anything))).toMatchObject({
      code: 'NOT_FOUND',
      message: 'Cannot load the configuration: no source was given. Pass a path or a URL.',
    });
  });

  test('a folder is named as one', async () => {
    const path = join(folder, 'folder.json');
    mkdirSync(path);
    expect(await failure(loadConfig(path, anything))).toMatchObject({
      code: 'UNREADABLE',
      message: `Cannot load ${path}: it is a folder. Name a file in it.`,
    });
  });

  test("any other failure gives the system's code", async () => {
    const path = join(folder, 'loop.json');
    symlinkSync(path, path);
    const error = await failure(loadConfig(path, anything));
    expect(error).toMatchObject({ code: 'UNREADABLE', message: expect.stringContaining('ELOOP') });
  });

  test('a file: URL with a bare # does not read the file before the #', async () => {
    const error = await failure(loadConfig(`${pathToFileURL(save('notes', '1'))}#2.json`, anything));
    expect(error).toMatchObject({ code: 'UNREADABLE', message: expect.stringContaining('pathToFileURL') });
  });

  test('line breaks and terminal escapes in a path stay out of the message', async () => {
    const error = await failure(loadConfig(join(folder, 'a\n\x1b[2Jb.json'), anything));
    expect(error.message).toContain('a [2Jb.json');
  });
});
