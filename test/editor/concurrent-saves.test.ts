import { fork } from 'node:child_process';
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { setImmediate } from 'node:timers/promises';
import { afterEach, beforeEach, expect, test } from '@jest/globals';
import { Database } from '../../src/editor/database.js';
import { temporaryFolder } from './temporary-folder.js';

const folder = temporaryFolder();
let database: Database;

beforeEach(() => void (database = new Database(folder.path('file.db'))));
afterEach(() => database.close());

async function startEditor(letter: string, length: number, times: number) {
  const editor = fork(
    new URL('fixtures/save-repeatedly.ts', import.meta.url),
    [folder.path('file.db'), letter, `${length}`, `${times}`],
    { execArgv: ['--import', 'tsx'], stdio: ['ignore', 'pipe', 'inherit', 'ipc'] },
  );
  await once(editor, 'message');
  return editor;
}

/** 'aaa' as '3 × a', which keeps a failure's report short. */
const summary = (saved = '') =>
  /[^b]/.test(saved) && /[^a]/.test(saved) ? 'mixed' : `${saved.length} × ${saved[0]}`;

async function killDuringSave() {
  const isUnderWay = () =>
    (statSync(folder.path('file.db'), { throwIfNoEntry: false })?.size ?? 0) > 1_000_000;
  const editor = await startEditor('b', 30_000_000, 1);
  const exited = once(editor, 'exit');

  // A text this long overflows SQLite's cache, so the file is half overwritten well before the commit.
  editor.send('go');
  while (!isUnderWay() && editor.exitCode === null) await setImmediate();
  editor.kill('SIGKILL');
  await exited;
  expect(isUnderWay()).toBe(true);
}

test('killed in the middle of a save, the database reopens with the old text or the new, whole', async () => {
  database.write('a'.repeat(100_000));
  database.close();

  await killDuringSave();

  expect(['100000 × a', '30000000 × b']).toContain(summary(database.read()));
});

test('killed in the middle of its first save, the database reopens and takes a text', async () => {
  await killDuringSave();

  expect([undefined, 30_000_000]).toContain(database.read()?.length);
  database.write('Hello');
  expect(database.read()).toBe('Hello');
});

test('of two editors that create and save at once, both succeed or one is told of the lock', async () => {
  const editors = await Promise.all([startEditor('a', 50_000, 10), startEditor('b', 50_000, 10)]);

  for (const editor of editors) editor.send('go');
  const outcomes = await Promise.all(editors.map((editor) => text(editor.stdout!)));

  expect(outcomes).toContain('saved\n');
  for (const outcome of outcomes) expect(outcome).toMatch(/^saved$|it is locked by another program/m);
  expect(['50000 × a', '50000 × b']).toContain(summary(database.read()));
});
