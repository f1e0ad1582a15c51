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
    // Decoding makes copies of the text, and every parser builds text with escapes as a chain of strings.
    settings.spend(2 * content.bytes.length, 4 * content.bytes.length);
    const decoded = decode(content);
    text = decoded.text;
    if (decoded.fault) throw decoded.fault;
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
