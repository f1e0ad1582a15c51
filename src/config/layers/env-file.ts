// Splits a `.env` file into its assignments, in dotenv's dialect. dotenv itself cannot serve: it gives neither the
// place nor the quotes of a value, and it silently drops the text that it does not understand.
import { type Fault, syntax } from '../fault.js';
import { INVISIBLE, INVISIBLE_CHARACTER, malformed } from '../formats/rules.js';
import { LINK_BYTES, type Spend } from '../memory.js';

/** One `NAME=value` of the file. */
export interface Assignment {
  readonly name: string;
  readonly value: string;
  /** The quote around the value, or `''`. */
  readonly quote: string;
  /** Where the text after the `=` starts. */
  readonly offset: number;
  /** Why the value is not what its writer meant. Only a value that is used fails, as other programs share the file. */
  flaw: string | undefined;
}

const BYTES_PER_LINE = 300;
/** The start of an assignment: the indent, the name, and `=` or `: `. */
const HEAD = /^(\s*)(?:export\s+)?([\w.-]+)(\s*=|:\s)/;
const BLANK_OR_COMMENT = /^\s*(?:#|$)/;
/** What else people put in these files: shell commands, `[section]` headings and other styles of comment. */
const OTHER_SYNTAX =
  /^\s*(?:set [+-]|(?:unset|export|source|alias|echo|\.) |(?:el)?if \[|(?:then|else|fi|\[[\w .-]+\])\s*$|;|\/\/ )/;
/** The last line of wrapped base64, whose padding makes it look like an assignment. */
const BASE64_END = /^(?=.*[a-z])(?=.*[A-Z])[A-Za-z\d]+=$|^[A-Za-z\d]+==$/;

const NO_ASSIGNMENT =
  'this line sets no variable. Write NAME=value, put a value of several lines in quotes, or put a # before the line.';
const OPEN_QUOTE =
  'a quote is not closed, or text follows it. Put the whole value in one pair of quotes, of a kind that it does not hold.';
const SWALLOWS =
  'a quote is not closed on its line, so later variables would become part of the value. Close it, or write each line break as \\n in double quotes.';
const GOES_ON =
  'the value seems to go on in a later line, which would be lost. Put the whole value in quotes, or a # before that line.';
const HASH =
  'a # cuts the value short. Put the value in quotes, or a space on each side of the # of a comment.';

/** Gives every assignment, in order. Throws where a variable with the prefix would be lost altogether. */
export function assignmentsIn(text: string, prefix: string, spend: Spend): Assignment[] {
  const assignments: Assignment[] = [];
  /** The latest assignment, whose value a later line might continue. */
  let last: { readonly assignment: Assignment; readonly indent: number } | undefined;

  for (let start = 0, end; start < text.length; start = end + 1) {
    end = endOfLine(text, start);
    const line = text.slice(start, end);
    if (BLANK_OR_COMMENT.test(line)) continue;
    const [head, indent = '', name = ''] = HEAD.exec(line) ?? [];
    // A name is later taken apart into words and put together again.
    spend(BYTES_PER_LINE, 2 * LINK_BYTES * name.length);

    if (head === undefined && isMeantForUs(line, prefix)) {
      // After a broken quote, this line is only a symptom.
      if (last?.assignment.flaw && last.assignment.name.startsWith(prefix)) throw faultOf(last.assignment);
      throw malformed('.env', NO_ASSIGNMENT, text, start);
    }
    if (last && continues(last.assignment, line, indent.length > last.indent, prefix))
      last.assignment.flaw ??= GOES_ON;
    if (head === undefined) continue;

    const offset = start + head.trimEnd().length;
    const read = readQuoted(text, offset, prefix) ?? readUnquoted(text, offset);
    const assignment = { name, offset, value: read.value, quote: read.quote, flaw: read.flaw };
    assignments.push(assignment);
    last = { assignment, indent: indent.length };
    end = read.end;
  }
  return assignments;
}

/** The error for an assignment that has a flaw. */
export function faultOf({ flaw, offset }: Pick<Assignment, 'flaw' | 'offset'>): Fault {
  return syntax(flaw === INVISIBLE_CHARACTER ? flaw : `invalid .env: ${flaw}`, offset);
}

/** A value, and the end of its last line. */
type Read = Pick<Assignment, 'value' | 'quote' | 'flaw'> & { readonly end: number };

function readUnquoted(text: string, offset: number): Read {
  const end = endOfLine(text, offset);
  const written = text.slice(offset, end);
  const [beforeHash = ''] = written.split('#', 1);
  const value = beforeHash.trim();
  const comment = written.slice(beforeHash.length);
  // `a#b` is one word to a shell, and in `COLOR = #fff` the supposed comment is all there is.
  const isCut = comment !== '' && (!/\s$/.test(beforeHash) || (value === '' && /^#+[^#\s]/.test(comment)));
  let flaw: string | undefined;
  if (/^["'`]/.test(value)) flaw = OPEN_QUOTE;
  else if (isCut) flaw = HASH;
  else if (INVISIBLE.test(value.charAt(0) + value.slice(-1))) flaw = INVISIBLE_CHARACTER;
  return { value, quote: '', flaw, end };
}

/** Gives `undefined` unless the value starts with a quote that is properly closed. */
function readQuoted(text: string, offset: number, prefix: string): Read | undefined {
  const [opening, quote] = /^\s*(["'`])/.exec(text.slice(offset, endOfLine(text, offset))) ?? [];
  if (!opening || !quote) return undefined;
  const start = offset + opening.length;
  const first = text.indexOf(quote, start);
  let unescaped = first;
  while (isEscaped(text, unescaped)) unescaped = text.indexOf(quote, unescaped + 1);

  // A quote after a backslash closes the value only if no later one does, as in "C:\data\".
  const close = [unescaped, first].find((at) => endsValue(text, at) && !swallows(text, start, at, prefix));
  if (close === undefined) {
    // Even another program's open quote is an error here, because it would hide our variables.
    if (endsValue(text, unescaped)) throw faultOf({ flaw: SWALLOWS, offset });
    return undefined;
  }
  const written = text.slice(start, close);
  const value = quote === '"' ? written.replaceAll('\\n', '\n').replaceAll('\\r', '\r') : written;
  return { value, quote, flaw: undefined, end: endOfLine(text, close) };
}

function isEscaped(text: string, at: number): boolean {
  let backslashes = 0;
  while (text[at - backslashes - 1] === '\\') backslashes++;
  return backslashes % 2 === 1;
}

/** Whether at most a comment follows the quote at `at`. In `"#fff"` the quote opens a value, and no comment follows. */
function endsValue(text: string, at: number): boolean {
  if (at === -1) return false;
  const rest = text.slice(at + 1, endOfLine(text, at));
  return BLANK_OR_COMMENT.test(rest) && !(rest.startsWith('#') && rest.includes(text.charAt(at)));
}

/** Whether quoted text holds one of our variables, and ends in a line that makes sense without the opening quote. */
function swallows(text: string, start: number, close: number, prefix: string): boolean {
  const lastLine = text.slice(text.lastIndexOf('\n', close) + 1, close);
  if (!HEAD.test(lastLine) && !/^\s*#/.test(lastLine)) return false;
  for (let end = endOfLine(text, start); end < close; end = endOfLine(text, end + 1)) {
    const name = HEAD.exec(text.slice(end + 1, endOfLine(text, end + 1)))?.[2];
    if (name?.startsWith(prefix) && isVariableName(name, prefix)) return true;
  }
  return false;
}

/** Whether `line` looks like more of the value before it, and not like a line in its own right. */
function continues({ value, quote }: Assignment, line: string, isIndented: boolean, prefix: string): boolean {
  const [, , name, separator] = HEAD.exec(line) ?? [];
  if (name === undefined) return !OTHER_SYNTAX.test(line) && line.includes(quote);
  if (quote) return false;
  // A shell joins the lines at a last backslash, but a Windows folder ends in one too.
  if (/\s\\$/.test(value.slice(-2))) return true;
  if (isVariableName(name, prefix)) return false;
  const isJoined = value.indexOf('\\') === value.length - 1 && /[^:]\\$/.test(value.slice(-2));
  const isBase64 = line.trim().length % 4 === 0 && BASE64_END.test(line.trim());
  // With no prefix, a lower-case name may be ours, and then neither an indent nor a colon tells anything.
  const isProse = prefix !== '' && (isIndented || !separator?.includes('='));
  return isJoined || isBase64 || isProse || name.startsWith('-');
}

/** Whether a name is surely that of a variable. Any other may be a word of some text, such as `--size=2`. */
function isVariableName(name: string, prefix: string): boolean {
  return /^[A-Z_][A-Z\d_]*$/.test(name) || (prefix !== '' && name.startsWith(prefix));
}

function isMeantForUs(line: string, prefix: string): boolean {
  return (/^[^=#]*/.exec(line)?.[0] ?? '').includes(prefix);
}

function endOfLine(text: string, from: number): number {
  const end = text.indexOf('\n', from);
  return end === -1 ? text.length : end;
}
