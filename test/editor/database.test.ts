import { chmodSync, copyFileSync, mkdirSync, readFileSync, statSync, truncateSync } from 'node:fs';
import { afterEach, beforeEach, describe, expect, test } from '@jest/globals';
import Sqlite from 'libsql';
import { Database } from '../../src/editor/database.js';
import { temporaryFolder } from './temporary-folder.js';

/** What the first release writes. Every later release must open it, so this is never to be edited. */
const VERSION_1 = `
  CREATE TABLE shared_file (id INTEGER PRIMARY KEY CHECK (id = 1), text TEXT NOT NULL);
  INSERT INTO shared_file VALUES (1, 'Old');
  PRAGMA application_id = 1397966148;
  PRAGMA user_version = 1;
`;

/** What `sqlite3 .dump` makes of such a database: it leaves out both pragmas. */
const DUMP = `
  PRAGMA foreign_keys=OFF;
  BEGIN TRANSACTION;
  CREATE TABLE shared_file (id INTEGER PRIMARY KEY CHECK (id = 1), text TEXT NOT NULL);
  INSERT INTO shared_file VALUES(1,replace('Old\\nit''s 日本語','\\n',char(10)));
  COMMIT;
`;

const folder = temporaryFolder();
let path: string;
let database: Database;

beforeEach(() => {
  path = folder.path('file.db');
  database = new Database(path);
});
afterEach(() => database.close());

function execute(sql: string) {
  const connection = new Sqlite(path);
  connection.exec(sql);
  connection.close();
}

/** File modes do not bind root, so root does the work as `nobody`. */
function withoutPrivileges(work: () => void) {
  if (process.geteuid?.() !== 0) return work();
  process.seteuid!(65534);
  try {
    work();
  } finally {
    process.seteuid!(0);
  }
}

describe('the format', () => {
  test('a version 1 database opens, and takes a new text', () => {
    execute(VERSION_1);
    expect(database.read()).toBe('Old');

    database.write('New');
    expect(database.read()).toBe('New');
  });

  test('a new database is marked as version 1, and holds plain text', () => {
    database.write('Hello');

    const connection = new Sqlite(path);
    expect(
      connection.prepare('SELECT * FROM pragma_application_id, pragma_user_version, shared_file').all(),
    ).toEqual([{ application_id: 1397966148, user_version: 1, id: 1, text: 'Hello' }]);
    connection.close();
  });

  test.each([512, 4096, 65536])(
    'one restored from a dump, in pages of %i, opens whole and unchanged',
    (size) => {
      execute(`PRAGMA page_size = ${size}; ${DUMP}`);
      const before = folder.snapshot();

      expect(database.read()).toBe("Old\nit's 日本語");
      expect(folder.snapshot()).toEqual(before);
    },
  );

  test('one restored from a dump gets its marks back with the next text', () => {
    execute(DUMP);
    database.write('New');

    const connection = new Sqlite(path);
    expect(
      connection.prepare('SELECT * FROM pragma_application_id, pragma_user_version, shared_file').all(),
    ).toEqual([{ application_id: 1397966148, user_version: 1, id: 1, text: 'New' }]);
    connection.close();
  });

  test('reading creates nothing', () => {
    expect(database.read()).toBeUndefined();
    expect(folder.snapshot()).toEqual({});
  });

  test('an empty file is a database without a text', () => {
    folder.write('file.db', '');
    expect(database.read()).toBeUndefined();
    expect(statSync(path).size).toBe(0);

    database.write('Hello');
    expect(database.read()).toBe('Hello');
  });
});

describe('the text', () => {
  test.each([
    '',
    `it's "quoted"`,
    "'); DROP TABLE shared_file; --",
    'one\ntwo\r\nthree\n',
    '👩‍👩‍👧 naïve 日本語',
    'before\0after',
    '\ufeffstarts with a byte-order mark',
    '007',
  ])('%j survives closing and opening', (text) => {
    database.write(text);
    database.close();

    expect(database.read()).toBe(text);
  });

  test('is refused if it holds half of a character, rather than changed', () => {
    expect(() => database.write('\ud83d')).toThrow('the text holds half of a Unicode character');
    expect(folder.snapshot()).toEqual({});
  });
});

describe('a database that cannot be used is named and left as it was', () => {
  const cutOff = (bytes: number) => () => {
    execute(`${VERSION_1} UPDATE shared_file SET text = hex(zeroblob(9000));`);
    truncateSync(path, statSync(path).size - bytes);
  };
  const overwriteSecondPage = () => {
    execute(VERSION_1);
    folder.write('file.db', readFileSync(path).fill(0xff, 4096));
  };
  const leaveWriteAheadLog = () => {
    const connection = new Sqlite(folder.path('live.db'));
    connection.exec('PRAGMA journal_mode = WAL; CREATE TABLE accounts (name)');
    copyFileSync(folder.path('live.db'), path);
    copyFileSync(folder.path('live.db-wal'), `${path}-wal`);
    connection.close();
  };

  const FOREIGN = 'it is the SQLite database of another program';
  const NOT_SQLITE = 'it is corrupt, or not a SQLite database';

  test.each([
    [
      'a newer version',
      () => execute(`${VERSION_1} PRAGMA user_version = 2;`),
      'it is from a newer editor (format 2; this one knows format 1)',
    ],
    ["another program's", () => execute('CREATE TABLE accounts (name)'), FOREIGN],
    [
      "another program's version 1",
      () => execute('CREATE TABLE shared_file (text); PRAGMA user_version = 1'),
      FOREIGN,
    ],
    [
      "another program's that also has our table",
      () => execute(`${DUMP} CREATE TABLE accounts (name)`),
      FOREIGN,
    ],
    [
      'our table under the ID of another program',
      () => execute(`${DUMP} PRAGMA application_id = 7`),
      FOREIGN,
    ],
    ["another program's with a write-ahead log", leaveWriteAheadLog, FOREIGN],
    ['a text file', () => folder.write('file.db', 'My notes\n'), NOT_SQLITE],
    ['a file of one byte', () => folder.write('file.db', '\n'), NOT_SQLITE],
    ['one without its last page', cutOff(4096), 'it is corrupt'],
    ['one cut within its last page', cutOff(2000), 'it is corrupt'],
    ['one with an overwritten page', overwriteSecondPage, 'it is corrupt'],
    ['one without its version', () => execute(`${VERSION_1} PRAGMA user_version = 0;`), 'it is corrupt'],
  ])('%s', (_, prepare, cause) => {
    prepare();
    const before = folder.snapshot();

    expect(() => database.read()).toThrow(`Cannot read the database ${path}: ${cause}.`);
    expect(() => database.write('New')).toThrow(`Cannot write the database ${path}: ${cause}.`);
    database.close();
    expect(folder.snapshot()).toEqual(before);
  });

  test('one whose text is not UTF-8', () => {
    execute(`${VERSION_1} UPDATE shared_file SET text = CAST(x'ff41' AS TEXT);`);

    expect(() => database.read()).toThrow('it is corrupt');
  });

  test('a read-only one, which can still be read', () => {
    execute(VERSION_1);
    chmodSync(folder.path(), 0o777);
    chmodSync(path, 0o444);
    const before = folder.snapshot();

    withoutPrivileges(() => {
      expect(database.read()).toBe('Old');
      expect(() => database.write('New')).toThrow('it, or its folder, is read-only');
    });
    expect(folder.snapshot()).toEqual(before);
  });

  test('a locked one, which takes the text once it is free', () => {
    execute(VERSION_1);
    const other = new Sqlite(path);
    other.exec('BEGIN; SELECT * FROM shared_file');

    expect(() => database.write('New')).toThrow('it is locked by another program');
    other.exec('COMMIT');
    other.close();
    expect(database.read()).toBe('Old');

    database.write('New');
    expect(database.read()).toBe('New');
  });

  test('a folder', () => {
    mkdirSync(path);

    expect(() => database.read()).toThrow('it is a folder');
    expect(() => database.write('New')).toThrow('it is a folder');
  });

  test('one in a folder that does not exist', () => {
    const mistyped = new Database(folder.path('typo/file.db'));

    expect(() => mistyped.read()).toThrow('its folder does not exist');
    expect(() => mistyped.write('New')).toThrow('its folder does not exist');
    expect(folder.snapshot()).toEqual({});
  });
});
