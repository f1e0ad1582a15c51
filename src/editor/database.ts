import { isUtf8 } from 'node:buffer';
import { closeSync, existsSync, openSync, statSync } from 'node:fs';
import { dirname, resolve, sep } from 'node:path';
import Sqlite from 'libsql';
import { APPLICATION_ID, assertOurs, CREATE_TABLE, FOREIGN } from './database-file.js';

const VERSION = 1;
const MARKS = `PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${VERSION};`;
const LOCK_WAIT_MS = 2000;

const CORRUPT = 'it is corrupt';
const CAUSES: Record<string, string> = {
  SQLITE_BUSY: 'it is locked by another program',
  SQLITE_READONLY: 'it, or its folder, is read-only',
  SQLITE_CORRUPT: CORRUPT,
  SQLITE_NOTADB: CORRUPT,
  ENOENT: 'its folder does not exist',
  ENOTDIR: 'a part of its path is not a folder',
  EACCES: 'permission is denied',
};

/** One text in a SQLite file. The file is opened at first use, and created by the first write. */
export class Database {
  readonly #path: string;
  #connection: Sqlite.Database | undefined;

  constructor(path: string) {
    // libsql gives a meaning of their own to names such as `:memory:` and `https://…`, but not to a full path.
    this.#path = resolve(path);
  }

  /** The saved text, or `undefined` if nothing was ever saved. */
  read(): string | undefined {
    try {
      // A missing folder is a mistyped path, not a file that is yet to be saved.
      statSync(`${dirname(this.#path)}${sep}`);
      if (!statSync(this.#path, { throwIfNoEntry: false })) return undefined;
      return this.#transaction('DEFERRED', (connection) =>
        this.#hasSchema(connection) ? selectText(connection) : undefined,
      );
    } catch (error) {
      throw this.#failure('read', error);
    }
  }

  /** Replaces the text, whole or not at all. */
  write(text: string): void {
    try {
      // libsql would store U+FFFD in its place.
      if (/\p{Surrogate}/u.test(text)) throw new Error('the text holds half of a Unicode character');
      // Node says why a file cannot be created; libsql only says "14".
      if (!existsSync(this.#path)) closeSync(openSync(this.#path, 'a'));
      this.#transaction('IMMEDIATE', (connection) => {
        // The schema is committed first. SQLite writes a long text before the header, and a crash between
        // the two would leave a file that is not known as ours.
        if (!this.#hasSchema(connection))
          connection.exec(`${CREATE_TABLE}; ${MARKS} COMMIT; BEGIN IMMEDIATE`);
        // A database that was restored from a dump gets its marks back.
        else connection.exec(MARKS);
        connection.prepare('REPLACE INTO shared_file (id, text) VALUES (1, ?)').run(text);
      });
    } catch (error) {
      throw this.#failure('write', error);
    }
  }

  close(): void {
    this.#connection?.close();
    this.#connection = undefined;
  }

  /** libsql's own `transaction` hides the cause when SQLite has already rolled back, as on a full disk. */
  #transaction<T>(mode: 'DEFERRED' | 'IMMEDIATE', work: (connection: Sqlite.Database) => T): T {
    const connection = (this.#connection ??= connect(this.#path));
    connection.exec(`BEGIN ${mode}`);
    try {
      const result = work(connection);
      connection.exec('COMMIT');
      return result;
    } finally {
      if (connection.inTransaction) connection.exec('ROLLBACK');
    }
  }

  /** False for a blank database, true for a sound one of our version. Any other throws. */
  #hasSchema(connection: Sqlite.Database): boolean {
    const pragma = (name: string): unknown => selectValue(connection, `PRAGMA ${name}`);
    let version = Number(pragma('user_version'));
    if (pragma('application_id') === 0) {
      const schema = selectValue(
        connection,
        "SELECT group_concat(sql) FROM sqlite_schema WHERE name NOT GLOB 'sqlite_*'",
      );
      if (schema === null) return false;
      if (schema !== CREATE_TABLE) throw new Error(FOREIGN);
      // A dump holds neither mark, and this table alone is format 1.
      version ||= 1;
    }
    if (version > VERSION) {
      throw new Error(`it is from a newer editor (format ${version}; this one knows format ${VERSION})`);
    }
    // SQLite fills a cut last page with zeros and finds nothing wrong.
    const isCut = statSync(this.#path).size % Number(pragma('page_size')) !== 0;
    if (version !== VERSION || isCut || pragma('quick_check') !== 'ok') throw new Error(CORRUPT);
    return true;
  }

  #failure(action: 'read' | 'write', error: unknown): Error {
    const { code = '', message } = error as NodeJS.ErrnoException;
    const family = code.split('_', 2).join('_');
    return new Error(`Cannot ${action} the database ${this.#path}: ${CAUSES[family] ?? message}.`, {
      cause: error,
    });
  }
}

function connect(path: string): Sqlite.Database {
  assertOurs(path);
  return new Sqlite(path, { timeout: LOCK_WAIT_MS });
}

function selectText(connection: Sqlite.Database): string | undefined {
  // As bytes, because libsql cuts a string at a NUL, and aborts the process on one that is not UTF-8.
  const bytes = selectValue(connection, 'SELECT CAST(text AS BLOB) FROM shared_file') as Buffer | undefined;
  if (bytes && !isUtf8(bytes)) throw new Error(CORRUPT);
  return bytes?.toString();
}

function selectValue(connection: Sqlite.Database, sql: string): unknown {
  const row = connection.prepare(sql).raw().get() as unknown[] | undefined;
  return row?.[0];
}
