// The commands from end to end: real files, a real database and a real server.
import { readFileSync } from 'node:fs';
import { beforeEach, describe, expect, test } from '@jest/globals';
import { serve } from './loopback-server.js';
import { runEditor } from './run-editor.js';
import { temporaryFolder } from './temporary-folder.js';

const folder = temporaryFolder();
const editor = (...args: string[]) => runEditor(folder.path(), args);

const success = (stdout: string) => ({ code: 0, stdout, stderr: '' });
const failure = (code: number, cause: string) => ({ code, stdout: '', stderr: `${cause}\n` });

beforeEach(() => {
  folder.write('owner.json', '{ "rights": "owner", "lastModificationDate": "2020-04-03 10:20" }');
  folder.write('reader.json', '{ "rights": "reader" }');
});

describe('show and edit', () => {
  test('a reader sees what the owner saved', async () => {
    expect(await editor('edit', 'Hello', '--config', 'owner.json', '--db', 'a.db')).toEqual(
      success('Saved.\n'),
    );

    expect(await editor('show', '--config', 'reader.json', '--db', 'a.db')).toEqual(
      success('Shared file [reader]\nHello\n'),
    );
  });

  test('without options, the user is a reader of shared-file.db', async () => {
    await editor('edit', 'Hello', '--config', 'owner.json', '--db', 'shared-file.db');

    expect(await editor('show')).toEqual(success('Shared file [reader]\nHello\n'));
  });

  test('show says when nothing has been saved', async () => {
    expect(await editor('show')).toEqual(success('Shared file [reader]\n(nothing has been saved yet)\n'));
  });

  test("a reader's edit is refused", async () => {
    expect(await editor('edit', 'Hello', '--config', 'reader.json')).toEqual(
      failure(1, 'A reader cannot edit this file; that takes owner or writer rights.'),
    );
  });

  test('a database that cannot be used fails the command, with the cause', async () => {
    folder.write('notes.txt', 'My notes');
    const cause = `the database ${folder.path('notes.txt')}: it is corrupt, or not a SQLite database.`;

    expect(await editor('show', '--db', 'notes.txt')).toEqual(failure(1, `Cannot read ${cause}`));
    expect(await editor('export', '--db', 'notes.txt')).toEqual(failure(1, `Cannot read ${cause}`));
    expect(await editor('edit', 'Hello', '--config', 'owner.json', '--db', 'notes.txt')).toEqual(
      failure(1, `The edit was not saved and has been rolled back. Cannot write ${cause}`),
    );
  });

  test('nothing but a save creates or changes the database', async () => {
    const everythingButSave = async () => {
      const before = folder.snapshot();
      for (const args of [['show'], ['export'], ['graph'], ['edit', 'Refused']]) await editor(...args);
      expect(folder.snapshot()).toEqual(before);
    };

    await everythingButSave();
    await editor('edit', 'Hello', '--config', 'owner.json');
    await everythingButSave();
  });
});

describe('export', () => {
  const exported = { lastModificationDate: '2020-04-03T10:20:00.000Z', text: 'Hello' };
  beforeEach(async () => void (await editor('edit', 'Hello', '--config', 'owner.json')));

  test('prints the text and the date as JSON', async () => {
    const { stdout } = await editor('export', '--config', 'owner.json');

    expect(JSON.parse(stdout)).toEqual(exported);
  });

  test('--to posts what it prints', async () => {
    const api = await serve();

    const result = await editor('export', '--to', api.url, '--config', 'owner.json');

    expect(api.requests.map(({ body }) => JSON.parse(body))).toEqual([exported]);
    expect(result).toEqual(success(`${api.requests[0]?.body}\n`));
  });

  test('--to fails when the API refuses', async () => {
    const api = await serve((response) => response.writeHead(403).end());

    expect(await editor('export', '--to', `${api.url}/files?token=secret`)).toEqual(
      failure(1, `Cannot send to ${api.url}/files: the server answered 403 Forbidden.`),
    );
  });
});

describe('control characters', () => {
  const text = '"👋"\t\r\n\x1b[2J\x9b2J\rover\x7f\0';
  beforeEach(async () => void (await editor('edit', text, '--config', 'owner.json')));

  test('are escaped by show, except for tabs and line ends', async () => {
    const { stdout } = await editor('show');

    expect(stdout).toBe('Shared file [reader]\n"👋"\t\r\n\\u001b[2J\\u009b2J\\u000dover\\u007f\\u0000\n');
  });

  test('are escaped by export, whose JSON holds the exact text', async () => {
    const { stdout } = await editor('export');

    expect(stdout).not.toMatch(/(?!\n)\p{Control}/u);
    expect(JSON.parse(stdout).text).toBe(text);
  });

  test('are escaped in an error, which stays on one line', async () => {
    const { stderr } = await editor('show', '--config', 'a\n\x1b[2J.json');

    expect(stderr).toMatch(/^\P{Control}+\n$/u);
  });
});

describe('the configuration', () => {
  test('is fetched from a URL, once', async () => {
    const api = await serve((response) => response.end('{ "rights": "Writer" }'));

    expect(await editor('edit', 'Hello', '--config', api.url)).toEqual(success('Saved.\n'));
    expect(api.requests).toHaveLength(1);
  });

  test('that an API refuses is named without its password or query', async () => {
    const api = await serve((response) => response.writeHead(403).end());

    const { code, stderr } = await editor(
      'show',
      '--config',
      `http://ann:secret@${api.host}/file?token=secret`,
    );

    expect(code).toBe(2);
    expect(stderr).toContain(`${api.host}/file`);
    expect(stderr).not.toContain('secret');
  });

  test.each([
    ['file.yaml', 'lastModificationDate: 2020-04-03 10:20:00'],
    ['file.yaml', 'lastModificationDate: !!timestamp 2020-04-03 10:20:00'],
    ['file.toml', 'lastModificationDate = 2020-04-03T10:20:00'],
    ['file.toml', 'lastModificationDate = 2020-04-03 12:20:00+02:00'],
  ])('%s takes the native date in "%s"', async (name, content) => {
    folder.write(name, content);

    const { stdout } = await editor('export', '--config', name);

    expect(JSON.parse(stdout).lastModificationDate).toBe('2020-04-03T10:20:00.000Z');
  });

  test.each([
    ['file.json', '{ "rights": "admin" }', /rights.*must be owner, writer or reader/],
    ['file.json', '{ "rights": "admin", "lastModifcationDate": 1 }', /must be owner.*"lastModifcationDate"/],
    ['file.json', '{ "rights": "owner"', /file\.json/],
    ['file.yaml', 'lastModificationDate: 03/04/2020', /lastModificationDate: is ambiguous/],
    ['file.yaml', 'lastModificationDate: 2020-02-30', /impossible/],
    ['file.yaml', 'lastModificationDate: !!timestamp 2020-02-30', /impossible|not exist/],
    ['file.toml', 'lastModificationDate = 2020-02-30', /impossible|not exist/],
    ['file.toml', 'lastModificationDate = 10:20:00', /must be a date|not an ISO date/],
  ])("%s with '%s' stops the command with exit code 2 and one line", async (name, content, cause) => {
    folder.write(name, content);

    const { code, stdout, stderr } = await editor('show', '--config', name);

    expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
    expect(stderr).toMatch(cause);
    expect(stderr).toMatch(/^.+\n$/);
  });
});

test('graph draws the singletons and their readers, without loading anything', async () => {
  const { code, stdout } = await editor('graph', '--config', 'missing.json');

  expect(code).toBe(0);
  expect(stdout).toMatch(/^(flowchart|graph) /);
  for (const name of ['FileConfiguration', 'Context', 'Draft', 'Editor', 'Exporter'])
    expect(stdout).toContain(name);
});

test("the README shows today's graph", async () => {
  const readme = readFileSync(new URL('../../README.md', import.meta.url), 'utf8');

  expect(readme).toContain(`mermaid\n${(await editor('graph')).stdout}\`\`\``);
});

test('--help lists the commands', async () => {
  const { code, stdout } = await editor('--help');

  expect(code).toBe(0);
  expect(stdout).toMatch(/show.*edit TEXT.*export \[--to URL\].*graph/s);
});

test('bad usage has exit code 2', async () => {
  expect(await editor('show', '--db')).toEqual(failure(2, '--db needs a value. See npm start -- --help.'));
});
