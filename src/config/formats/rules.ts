// The rules that hold in every format, so that each is worded once.
import { Fault, syntax } from '../fault.js';

/** Schemas and freezing recurse, so depth is bounded before they see the value. The top level counts as one. */
export const MAX_DEPTH = 100;
const HIGH_INDEX = 2 ** 30;

/** Characters that look like a space or like nothing. They come along with text copied from a web page. */
export const INVISIBLE = /[\xa0\u2000-\u200b\u202f\u2060\u3000\ufeff]/;
export const INVISIBLE_CHARACTER =
  'it holds an invisible character, such as a no-break space. Type the line again with plain spaces, or put the text in quotes.';
const ENDS_EARLY =
  'it ends too early. Close every bracket and quote, or restore the file if it was cut short.';
const NUMBER_TOO_LARGE = 'a number is too large to represent. Put it in quotes if it is text.';
export const IMPOSSIBLE_DATE =
  'a date or time is impossible or malformed. Write a real one in the form YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ, or put it in quotes if it is text.';

/** The fault for a parser's error. If the text at `offset` shows a likelier cause, such as pasted text, it names that. */
export function malformed(format: string, message: string, text: string, offset: number): Fault {
  const rest = text.slice(offset);
  const word = /^[^ \t\n"']*/.exec(rest)?.[0] ?? '';
  if (INVISIBLE.test(word)) return syntax(INVISIBLE_CHARACTER, offset);
  if (word.startsWith('```'))
    return syntax('it holds a Markdown code fence. Remove the lines with ```.', offset);
  return syntax(`invalid ${format}: ${rest.trim() === '' ? ENDS_EARLY : message}`, offset);
}

export function tooDeep(offset?: number): Fault {
  return new Fault('TOO_LARGE', `it is nested more than ${MAX_DEPTH} levels deep. Flatten it.`, { offset });
}

export function duplicateKey(key: string, offset: number): Fault {
  return syntax(`the key ${JSON.stringify(key)} is given twice. Remove one of them.`, offset);
}

/** A whole number that a `number` would round becomes a `bigint`. Any other value stays as it is. */
export function exactNumber(value: unknown, source: string, offset: number): unknown {
  if (typeof value !== 'number' || Math.abs(value) <= Number.MAX_SAFE_INTEGER || !/\d/.test(source))
    return value;
  if (!Number.isFinite(value)) throw syntax(NUMBER_TOO_LARGE, offset);
  return /^(?:[+-]?\d+|0[xo]\w+)$/.test(source) ? BigInt(source) : value;
}

/** Whether a parsed value is an object with keys, as against a list, a date or a scalar. */
export function isTable(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** Assigning to `__proto__` would change the object's prototype; this makes it a key like any other. */
export function setKey(object: object, key: string, value: unknown): void {
  // For a key such as "999", V8 allocates an array of 1,000 slots. Adding a huge index once makes it use a hash table.
  if (/^\d{2,4}$/.test(key) && !(HIGH_INDEX in object)) {
    Reflect.set(object, HIGH_INDEX, 0);
    Reflect.deleteProperty(object, HIGH_INDEX);
  }
  Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}
