import { parse } from 'dotenv';
import { syntax } from '../fault.js';
import { INVISIBLE, INVISIBLE_CHARACTER, malformed } from '../formats/rules.js';
import { LINK_BYTES, type Spend } from '../memory.js';

/** All the lines of a value in quotes, if at most a comment follows the next such quote; otherwise one line. */
const ENTRY = /[^\n#=]*=[ \t]*(["'`])(?=([^]*?(?<!\\)\1))\2[ \t]*(?:#[^\n]*)?$|[^\n]+/gm;
const BYTES_PER_ENTRY = 300;
/** dotenv's other reader takes time that grows with the square of a run of blank lines. */
const LINEAR = { fast: true };

const NO_ASSIGNMENT = 'this line sets no variable. Write NAME=value, or put a # before it.';
const OPEN_QUOTE =
  'a quote is not closed, or text follows it. Put the whole value in quotes, or restore the file if it was cut short.';
const HASH = 'a # cuts the value short. Put the value in quotes, or a space before the comment.';

/**
 * Reads a `.env` file with dotenv: Node's own parser joins lines that end in spaces, and differs by version.
 * dotenv never fails, so the entries with the prefix are checked for what it would drop or misread in silence.
 */
export function parseEnvFile(text: string, prefix: string, spend: Spend): Record<string, string> {
  for (const { 0: entry, index } of text.matchAll(ENTRY)) {
    const [before = ''] = /^[^=#]*/.exec(entry) ?? [];
    // A name is later taken apart into words and put together again.
    spend(BYTES_PER_ENTRY, 2 * LINK_BYTES * before.length);
    if (before.trim() === '' || !before.includes(prefix)) continue;

    const [name, value] = Object.entries(parse(entry, LINEAR))[0] ?? [];
    if (name === undefined || value === undefined) throw malformed('.env', NO_ASSIGNMENT, text, index);
    if (!name.startsWith(prefix)) continue;
    const written = entry.replace(/^[^=:]*[=:]/, '');
    const quote = /^["'`]/.exec(written.trimStart())?.[0];
    const offset = index + entry.length - written.length;
    if (quote && value.startsWith(quote)) throw malformed('.env', OPEN_QUOTE, text, offset);
    if (!quote && /^[^#]*(?<!\s)#/.test(written)) throw malformed('.env', HASH, text, offset);
    if (!quote && INVISIBLE.test(value.charAt(0) + value.slice(-1)))
      throw syntax(INVISIBLE_CHARACTER, offset);
  }
  return parse(text, LINEAR);
}
