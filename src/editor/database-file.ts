import { closeSync, openSync, readSync, statSync } from 'node:fs';

/** Marks a SQLite file as the editor's: "SSED" in ASCII. */
export const APPLICATION_ID = 0x53534544;

const SQLITE_MAGIC = 'SQLite format 3\0';
const APPLICATION_ID_OFFSET = 68;

/**
 * Throws unless the file is empty or the editor's. This reads the header itself, because SQLite takes a
 * one-byte file for an empty database, and merges another program's write-ahead log just by opening and closing.
 */
export function assertOurs(path: string): void {
  const stats = statSync(path);
  if (!stats.isFile()) throw new Error(stats.isDirectory() ? 'it is a folder' : 'it is not a regular file');
  if (stats.size === 0) return;

  const header = readHeader(path);
  if (header.toString('latin1', 0, SQLITE_MAGIC.length) !== SQLITE_MAGIC) {
    throw new Error('it is corrupt, or not a SQLite database');
  }
  if (header.readUInt32BE(APPLICATION_ID_OFFSET) !== APPLICATION_ID) {
    throw new Error('it is the SQLite database of another program');
  }
}

function readHeader(path: string): Buffer {
  const header = Buffer.alloc(100);
  const file = openSync(path, 'r');
  try {
    readSync(file, header);
    return header;
  } finally {
    closeSync(file);
  }
}
