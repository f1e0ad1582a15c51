import { pipeline } from 'node:stream';
import { createBrotliDecompress, createInflateRaw, createUnzip } from 'node:zlib';
import { Fault } from '../fault.js';

type Chunks = AsyncIterableIterator<Buffer>;

/** The body without its compressions. A word that names none, such as `identity` or `UTF-8`, is passed over. */
export function decompressed(body: Chunks, contentEncoding = ''): Chunks {
  const codings = contentEncoding.toLowerCase().match(/\b(?:gzip|deflate|br)\b/g) ?? [];
  // Each compression holds a window of memory, so their number has the same limit as in `fetch`.
  if (codings.length > 5 || /\b(?:compress|zstd|bzip2|xz|lzma|dcb|dcz)\b/i.test(contentEncoding)) {
    throw new Fault('UNREADABLE', 'its compression is not supported. Serve it plain, or as gzip or br.');
  }
  return codings.reduceRight<Chunks>(undo, body);
}

async function* undo(chunks: Chunks, coding: string): Chunks {
  const { done, value: start } = await chunks.next();
  if (done) return;
  // Some servers leave out the header of `deflate`, whose first byte is 0x?8; that of gzip is 0x1f.
  const isRaw = coding === 'deflate' && start[0] !== 0x1f && start.readUInt8() % 16 !== 8;
  const stream = coding === 'br' ? createBrotliDecompress() : isRaw ? createInflateRaw() : createUnzip();
  stream.write(start);
  // A failure also destroys the returned stream, so its reader hears of it.
  yield* pipeline(chunks, stream, () => {});
}
