import { TextDecoder } from 'node:util';
import { type Fault, syntax } from './fault.js';
import type { Content } from './sources/content.js';

const PAGE = 'it is an HTML or XML page, such as a login page, not configuration';
/** Text that starts with an HTML or XML tag, doctype or comment. It must not match the YAML keys `<name>:` and `<<:`. */
const MARKUP = /^\s*<(?:[!?]|[a-z][a-z\d]*[\s/>](?!:))/i;
/** No format allows control characters, but the YAML parser would keep them in a value. */
// eslint-disable-next-line no-control-regex
const CONTROL_CHARACTER = /[\0-\x08\v\f\x0e-\x1f]/;

/**
 * Turns bytes into text with `\n` line ends and no byte-order mark. A fault is returned beside the text, and not
 * thrown, because the caller needs the text to work out the fault's line and column.
 */
export function decode({ bytes, contentType }: Content): { text: string; fault?: Fault } {
  const marked = markedEncodingOf(bytes);
  const encoding = marked ?? 'UTF-8';
  // Valid UTF-8 wins over a declared charset: servers often label it as ISO-8859-1 by default.
  const charset = marked ? undefined : /;\s*charset="?([\w-]+)/i.exec(contentType ?? '')?.[1];
  const exact = decodeStrictly(bytes, encoding) ?? (charset && decodeStrictly(bytes, charset));
  const text = withLineFeeds((exact ?? new TextDecoder(encoding).decode(bytes)).replace(/^\uFEFF+/, ''));

  // Checked before the encoding: for a login page in Windows-1252, the page is the problem and not the encoding.
  if (MARKUP.test(text)) return { text, fault: syntax(`${PAGE}. Check the address and the credentials.`, 0) };
  if (exact === undefined) {
    const reason = `it is not valid ${encoding}, so it is cut short or in another encoding, such as Windows-1252`;
    return { text, fault: notText(reason, text.indexOf('\uFFFD')) };
  }
  const control = text.search(CONTROL_CHARACTER);
  const reason = 'it holds a control character, so it is binary, damaged or in a mix of encodings';
  return control === -1 ? { text } : { text, fault: notText(reason, control) };
}

/** Decodes a file that holds one value. Unlike `decode`, it keeps the line ends and allows any character. */
export function decodeVerbatim(bytes: Buffer): string {
  const encoding = markedEncodingOf(bytes) ?? 'UTF-8';
  const text = decodeStrictly(bytes, encoding);
  if (text === undefined) throw notText(`it is not valid ${encoding}`, 0);
  return text;
}

function notText(reason: string, offset: number): Fault {
  return syntax(`${reason}. Save it as UTF-8 text.`, offset);
}

/** Works 64 KB at a time, because replacing millions of line ends at once takes many times the text's memory. */
function withLineFeeds(text: string): string {
  return text.replace(/\r[^]{0,65536}\r{0,2}\n?/g, (part) => part.split(/\r\r?\n|\r/).join('\n'));
}

/** The encoding that the first bytes show: a byte-order mark, or the zero bytes of an ASCII character in UTF-16. */
function markedEncodingOf(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  if (/^(?:fffe0000|0000feff|(?!00)..000000|000000(?!00))/.test(start)) {
    throw notText('its encoding is UTF-32', 0);
  }
  if (/^(?:fffe|(?!00)..00)/.test(start)) return 'UTF-16LE';
  if (/^(?:feff|00(?!00).)/.test(start)) return 'UTF-16BE';
  return start.startsWith('efbbbf') ? 'UTF-8' : undefined;
}

function decodeStrictly(bytes: Buffer, encoding: string): string | undefined {
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    // Unless it streams, Node 20 reads Windows-1252 as ISO-8859-1 and loses the euro sign and curly quotes.
    return decoder.decode(bytes, { stream: decoder.encoding === 'windows-1252' });
  } catch {
    return undefined;
  }
}
