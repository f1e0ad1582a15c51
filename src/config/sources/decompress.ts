import { pipeline } from 'node:stream';
import { createBrotliDecompress, createInflateRaw, createUnzip } from 'node:zlib';
import { Fault } from '../fault.js';

type Chunks = AsyncIterableIterator<Buffer>;

/** Undoes each compression that `Content-Encoding` lists. Other words in it, such as `identity` or `UTF-8`, are ignored. */
export function decompressed(body: Chunks, contentEncoding = ''): Chunks {
  const codings = contentEncoding.toLowerCase().match(/\b(?:gzip|deflate|br)\b/g) ?? [];
  // Each decompressor takes memory, so at most five are stacked, as in `fetch`.
  if (codings.length > 5 || /\b(?:compress|zstd|bzip2|xz|lzma|dcb|dcz)\b/i.test(contentEncoding)) {
    throw new Fault('UNREADABLE', 'its compression is not supported. Serve it plain, or as gzip or br.');
  }
  return codings.reduceRight<Chunks>(undo, body);
}

async function* undo(chunks: Chunks, coding: string): Chunks {
  const { done, value: start } = await chunks.next();
  if (done) return;
  // Some servers send `deflate` with no header. A zlib header starts with 0x?8, and a gzip header with 0x1f.
  const isRaw = coding === 'deflate' && start[0] !== 0x1f && start.readUInt8() % 16 !== 8;
  const stream = coding === 'br' ? createBrotliDecompress() : isRaw ? createInflateRaw() : createUnzip();
  stream.write(start);
  // A failure also destroys the returned stream, so its reader hears of it.
  yield* pipeline(chunks, stream, () => {});
}
