import { resolve } from 'node:path';
import { expect, test } from '@jest/globals';
import { parseCommand, UsageError } from '../../src/editor/arguments.js';

const parse = (line: string) => parseCommand(line.split(' '), 'notes');

test('paths are relative to the given folder', () => {
  expect(parse('show --config a.yaml --db=../b.db')).toEqual({
    name: 'show',
    config: resolve('notes/a.yaml'),
    db: resolve('b.db'),
  });
});

test('without options there is no configuration, and the database is shared-file.db', () => {
  expect(parse('show')).toEqual({ name: 'show', db: resolve('notes/shared-file.db') });
});

test.each(['https://config.example/a?b', 'HTTP://config.example', 'file:///a.json'])(
  'the URL %s is no path',
  (url) => {
    expect(parse(`show --config ${url}`)).toMatchObject({ config: url });
  },
);

test('a text may be empty, or start with a dash after --', () => {
  expect(parse('edit ')).toMatchObject({ text: '' });
  expect(parse('edit -- --help')).toMatchObject({ text: '--help' });
});

test.each([
  ['delete', 'The command must be show, edit, export or graph.'],
  ['--db a.db', 'The command must be show, edit, export or graph.'],
  ['edit', 'edit takes one TEXT; quote it if it has spaces.'],
  ['edit two words', 'edit takes one TEXT; quote it if it has spaces.'],
  ['export https://ann:secret@api.example', 'export takes options only.'],
  [
    'export --too=https://ann:secret@api.example',
    'Unknown option --too; a TEXT that starts with a dash goes last, after --.',
  ],
  ['export --to ann:secret@api.example', '--to takes a URL that starts with http:// or https://.'],
  ['export --to api.example', '--to takes a URL that starts with http:// or https://.'],
  ['show --to https://api.example', 'Only export takes --to.'],
  ['show --db', '--db needs a value.'],
  ['show --db=', '--db needs a value.'],
  ['show --config --db a.db', '--config needs a value.'],
  ['show --db a.db --db b.db', '--db is given more than once.'],
  ['show --db libsql://db.example?token=secret', '--db takes the path of a file.'],
  ['show --db :memory:', '--db takes the path of a file.'],
  ['--help=edit', '--help takes no value.'],
])('"%s" is bad usage: %s', (line, cause) => {
  expect(() => parse(line)).toThrow(new UsageError(cause));
});
