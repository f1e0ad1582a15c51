import { getHeapStatistics } from 'node:v8';
import { type CST, Lexer, Parser } from 'yaml';
import { Fault, placeOf } from '../fault.js';
import { MAX_DEPTH, tooDeep } from './rules.js';

/** The rest is for the text, the value and the application. */
const SHARE_OF_HEAP = 0.7;
/** The most that V8's heap limit sets aside for new objects, where nothing can stay. */
const YOUNG_GENERATION_BYTES = (parseInt(process.versions.v8) < 13 ? 48 : 192) * 2 ** 20;

/** Feeds the parser piece by piece, to stop it before it fills the stack or the heap, which would end the process. */
export function* tokensOf(text: string): Generator<CST.Token> {
  const parser = new Parser();
  const heap = getHeapStatistics().heap_size_limit;
  let bytesLeft = Math.max(heap - YOUNG_GENERATION_BYTES, heap / 4) * SHARE_OF_HEAP;
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      yield token;
      // Only the first error is reported, and there may be one for every character.
      if (token.type === 'error') return;
    }
    // Besides the open collections, the stack holds the document and one scalar.
    if (parser.stack.length > MAX_DEPTH + 2) throw tooDeep(placeOf(text, parser.offset - lexeme.length));
    if ((bytesLeft -= heapBytesFor(lexeme)) < 0) {
      const reason = 'reading this much YAML needs more memory than the process has';
      throw new Fault('TOO_LARGE', reason, "Save it as JSON, or raise Node's --max-old-space-size");
    }
  }
  yield* parser.end();
}

/** About what the parser's two trees keep for one piece of text. */
function heapBytesFor(lexeme: string): number {
  if (lexeme === '[' || lexeme === '{' || lexeme === '-') return 800;
  // These are built a character at a time, as a chain of strings.
  if (lexeme.startsWith('"')) return 500 + 32 * lexeme.length;
  let bytes = lexeme.trim() === '' ? 80 : 300;
  // Other text is built a line at a time.
  for (let end = lexeme.indexOf('\n', 1); end !== -1; end = lexeme.indexOf('\n', end + 1)) bytes += 200;
  return bytes;
}
