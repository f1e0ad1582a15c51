// What only a real process shows.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from '@jest/globals';
import { temporaryFolder } from './temporary-folder.js';

const PACKAGE = fileURLToPath(new URL('../..', import.meta.url));
const folder = temporaryFolder();

function npmStart(args: string[], env: Record<string, string> = {}) {
  const { status, stdout, stderr } = spawnSync(
    'npm',
    ['start', '--silent', '--prefix', PACKAGE, '--', ...args],
    {
      cwd: folder.path(),
      env: { ...process.env, ...env },
      encoding: 'utf8',
    },
  );
  return { status, stdout, stderr };
}

test('a bare npm start gives the tour, and removes its database', () => {
  mkdirSync(folder.path('tmp'));

  const { status, stdout, stderr } = npmStart([], { TMPDIR: folder.path('tmp') });

  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout.match(/(?<=^ {3}).+/gm)).toEqual([
    'Shared file [owner]',
    '(nothing has been saved yet)',
    'Saved.',
    '{',
    '  "lastModificationDate": "2024-05-17T09:30:00.000Z",',
    '  "text": "Hello from the owner."',
    '}',
    'Shared file [reader]',
    'Hello from the owner.',
    'A reader cannot edit this file; that takes owner or writer rights.',
    'Shared file [owner]',
    'Hello from the owner.',
  ]);
  expect(readdirSync(folder.path('tmp'))).not.toContainEqual(expect.stringContaining('editor-tour'));
});

test('paths are relative to the folder where npm was run', () => {
  folder.write('owner.json', '{ "rights": "owner" }');

  expect(npmStart(['edit', 'Hello', '--config', 'owner.json'])).toEqual({
    status: 0,
    stdout: 'Saved.\n',
    stderr: '',
  });
  expect(readdirSync(folder.path()).sort()).toEqual(['owner.json', 'shared-file.db']);
});

test('a failure is one line on stderr, and the exit code of the process', () => {
  expect(npmStart(['show', '--config', 'missing.json'])).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(/^.*missing\.json.*\n$/),
  });
});

test.each([
  ['Pacific/Auckland', 'file.yaml', 'lastModificationDate: 2020-04-03 10:20:00'],
  ['America/Los_Angeles', 'file.toml', 'lastModificationDate = 2020-04-03 10:20:00'],
])('a date without a zone is UTC in %s too', (TZ, name, content) => {
  folder.write(name, content);

  const { stdout } = npmStart(['export', '--config', name], { TZ });

  expect(JSON.parse(stdout).lastModificationDate).toBe('2020-04-03T10:20:00.000Z');
});
