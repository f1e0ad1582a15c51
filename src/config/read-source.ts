import { decode } from './decode.js';
import { countOf, Fault, syntax } from './fault.js';
import { type Parser, parserFor } from './formats/parse.js';
import type { Settings } from './options.js';
import { readFile } from './sources/file.js';
import { download } from './sources/http.js';
import { locate, nameOf, type Source } from './sources/locate.js';

/** Reads, decodes and parses one file or URL. An optional one that is missing or empty gives `undefined`. */
export async function readSource(
  source: Source | undefined,
  settings: Settings,
  { optional, parser }: { readonly optional?: boolean; readonly parser?: Parser } = {},
): Promise<unknown> {
  let text = '';
  try {
    const location = locate(source);
    const content = await (typeof location === 'string'
      ? readFile(location, settings)
      : download(location, settings));
    // The text takes up to two bytes a character, and decoding briefly holds copies of it.
    settings.spend(2 * content.bytes.length, 4 * content.bytes.length);
    const decoded = decode(content);
    text = decoded.text;
    if (decoded.fault) throw decoded.fault;
    // Every parser builds a string with escapes piece by piece, which costs memory for each backslash.
    settings.spend(100 * countOf('\\', text));
    const value = (parser ?? parserFor(content, settings.format))(text, settings.spend);
    if (value !== undefined || optional) return value;
    throw syntax('it is empty, or holds only comments. Write the configuration in it.', 0);
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    if (optional && (error.code === 'NOT_FOUND' || error.details.status === 404)) return undefined;
    throw error.toConfigError(nameOf(source), text);
  }
}
