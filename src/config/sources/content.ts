import { Fault } from '../fault.js';

/** What a source holds, with the hints that tell its format and encoding. */
export interface Content {
  readonly bytes: Buffer;
  /** The file's path, or the path of the URL and then that of the last redirect. */
  readonly paths: readonly string[];
  readonly contentType?: string | undefined;
}

/** Counts as it reads, because a declared size says nothing of a pipe or a compressed body. */
export async function readAtMost(chunks: AsyncIterable<Uint8Array>, maxBytes: number): Promise<Buffer> {
  const kept: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    if ((size += chunk.length) > maxBytes) break;
    kept.push(chunk);
  }
  if (size <= maxBytes) return Buffer.concat(kept, size);
  throw new Fault('TOO_LARGE', `it is larger than ${maxBytes} bytes. Make it smaller, or raise maxBytes.`);
}
