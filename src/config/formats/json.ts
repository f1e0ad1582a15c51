import { syntax } from '../fault.js';
import { LINK_BYTES, type Spend } from '../memory.js';
import { printParseErrorCode, visit } from './parsers.js';
import { duplicateKey, exactNumber, malformed, MAX_DEPTH, setKey, tooDeep } from './rules.js';

const UNEXPECTED =
  'this is not quoted text, a finite number, true, false or null. Put keys and text in straight double quotes, or pass the format option if it is not JSON.';
const ADVICE: Partial<Record<ReturnType<typeof printParseErrorCode>, string>> = {
  PropertyNameExpected: 'a key is missing. Add one in double quotes.',
  ValueExpected: 'a value is missing. Add one, or remove the extra comma.',
  ColonExpected: 'a colon is missing. Add one after the key.',
  CommaExpected: 'a comma or a closing bracket is missing. Add it, and write numbers with no leading zero.',
  EndOfFileExpected: 'text follows the end of the value. Remove it, or check the brackets.',
  UnexpectedEndOfComment: 'a comment is not closed. End it with */.',
  UnexpectedEndOfString:
    'a string is not closed. Close it on the same line, or restore the file if it was cut short.',
  UnexpectedEndOfNumber: 'a number is incomplete. Add the missing digits.',
  InvalidUnicode: 'a \\u escape is incomplete. Give it four hex digits, or write a backslash as \\\\.',
  InvalidEscapeCharacter: 'a string has an unknown escape. Write a backslash as \\\\.',
  InvalidCharacter: 'a string holds a tab. Write it as \\t.',
};

/**
 * Builds the value from the parser's events, because its own `parse` accepts a repeated key and lets `__proto__` set
 * a prototype. `otherFormat` is the message to give for any error when the file's name shows another format.
 */
export function parseJson(text: string, spend: Spend, otherFormat?: string): unknown {
  const top: unknown[] = [];
  const open: object[] = [];
  let key = '';

  const add = (value: unknown): void => {
    const parent = open.at(-1) ?? top;
    spend((Array.isArray(parent) ? 24 : /^\d/.test(key) ? 200 : 80) + (typeof value === 'string' ? 24 : 0));
    if (Array.isArray(parent)) parent.push(value);
    else setKey(parent, key, value);
  };
  const begin = (collection: object, offset: number): void => {
    spend(Array.isArray(collection) ? 170 : 60);
    add(collection);
    if (open.push(collection) > MAX_DEPTH) throw tooDeep(offset);
  };

  // The parser builds each run of spaces a character at a time, so a very long run could fill the heap.
  for (const [spaces] of text.matchAll(/(?<![ \t])[ \t]{100}[ \t]*/g)) spend(0, LINK_BYTES * spaces.length);
  visit(
    text,
    {
      onObjectBegin: (offset) => begin({}, offset),
      onArrayBegin: (offset) => begin([], offset),
      onObjectEnd: () => open.pop(),
      onArrayEnd: () => open.pop(),
      onObjectProperty: (name, offset) => {
        if (Object.hasOwn(open.at(-1) ?? top, name)) throw duplicateKey(name, offset);
        key = name;
      },
      onLiteralValue: (value: unknown, offset, length) =>
        add(exactNumber(value, text.slice(offset, offset + length), offset)),
      onError: (code, offset, length) => {
        if (otherFormat) throw syntax(otherFormat, offset);
        const advice = ADVICE[printParseErrorCode(code)];
        // A file that was cut short can end in half a word, such as `tr`. Report that as an early end.
        const cut = !advice && open.length > 0 && offset + length === text.length;
        throw malformed('JSON', advice ?? UNEXPECTED, text, cut ? text.length : offset);
      },
    },
    { allowTrailingComma: true, allowEmptyContent: true },
  );
  return top[0];
}
