import { closeSync, openSync, readSync, statSync } from 'node:fs';

/** Marks a SQLite file as the editor's: "SSED" in ASCII. */
export const APPLICATION_ID = 0x53534544;

export const CREATE_TABLE =
  'CREATE TABLE shared_file (id INTEGER PRIMARY KEY CHECK (id = 1), text TEXT NOT NULL)';
export const FOREIGN = 'it is the SQLite database of another program';

const SQLITE_MAGIC = 'SQLite format 3\0';
const PAGE_SIZE_OFFSET = 16;
const APPLICATION_ID_OFFSET = 68;
const MAX_PAGE_SIZE = 65_536;

/**
 * Throws unless the file is empty or the editor's. This reads the first page itself, because SQLite takes a
 * one-byte file for an empty database, and merges another program's write-ahead log just by opening and closing.
 */
export function assertOurs(path: string): void {
  const stats = statSync(path);
  if (!stats.isFile()) throw new Error(stats.isDirectory() ? 'it is a folder' : 'it is not a regular file');
  if (stats.size === 0) return;

  const start = readStart(path);
  if (start.toString('latin1', 0, SQLITE_MAGIC.length) !== SQLITE_MAGIC) {
    throw new Error('it is corrupt, or not a SQLite database');
  }
  const id = start.readUInt32BE(APPLICATION_ID_OFFSET);
  if (id === APPLICATION_ID) return;
  // `sqlite3 .dump` leaves the ID out, so a restored file is known by its table, which the first page defines.
  const pageSize = start.readUInt16BE(PAGE_SIZE_OFFSET);
  const firstPage = start.subarray(0, pageSize === 1 ? MAX_PAGE_SIZE : pageSize);
  if (id !== 0 || !firstPage.includes(CREATE_TABLE)) throw new Error(FOREIGN);
}

function readStart(path: string): Buffer {
  const start = Buffer.alloc(MAX_PAGE_SIZE);
  const file = openSync(path, 'r');
  try {
    readSync(file, start);
    return start;
  } finally {
    closeSync(file);
  }
}
