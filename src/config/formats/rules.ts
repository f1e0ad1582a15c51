// The rules that hold in every format, so that each is worded once.
import type { ErrorDetails } from '../config-error.js';
import { Fault, placeOf } from '../fault.js';

export type Advice = readonly [reason: string, fix: string];

/** Schemas and freezing recurse, so depth is bounded before they see the value. The top level counts as one. */
export const MAX_DEPTH = 100;

/** Copying from a web page brings these along, and they look like a space or like nothing. */
export const INVISIBLE = /[\xa0\u2000-\u200b\u202f\u2060\u3000\ufeff]/;

export function invisibleCharacter(place: ErrorDetails): Fault {
  const reason = 'it holds an invisible character, such as a no-break space';
  return new Fault('SYNTAX', reason, 'Type the line again with plain spaces', place);
}

/** A parser's complaint, unless the text at its place shows a cause that the parser does not know of. */
export function malformed(format: string, [reason, fix]: Advice, text: string, offset: number): Fault {
  const place = placeOf(text, offset);
  const rest = text.slice(offset);
  const word = /^[^ \t\n"']*/.exec(rest)?.[0] ?? '';
  if (INVISIBLE.test(word)) return invisibleCharacter(place);
  if (word.startsWith('```')) {
    return new Fault('SYNTAX', 'it holds a Markdown code fence', 'Remove the lines with ```', place);
  }
  if (rest.trim() === '') {
    [reason, fix] = [
      'it ends too early',
      'Close every bracket and quote, or restore the file if it was cut short',
    ];
  }
  return new Fault('SYNTAX', `invalid ${format}: ${reason}`, fix, place);
}

export function tooDeep(place?: ErrorDetails): Fault {
  return new Fault('TOO_LARGE', `it is nested more than ${MAX_DEPTH} levels deep`, 'Flatten it', place);
}

export function empty(): Fault {
  const place = { line: 1, column: 1 };
  return new Fault('SYNTAX', 'it is empty, or holds only comments', 'Write the configuration in it', place);
}

export function duplicateKey(key: string, place: ErrorDetails): Fault {
  return new Fault('SYNTAX', `the key ${JSON.stringify(key)} is given twice`, 'Remove one of them', place);
}

export function numberTooLarge(place: ErrorDetails): Fault {
  return new Fault('SYNTAX', 'a number is too large to represent', 'Put it in quotes if it is text', place);
}

/** A whole number that a `number` would round becomes a `bigint`. */
export function exactNumber(value: number, source: string, place: () => ErrorDetails): number | bigint {
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER || !/\d/.test(source)) return value;
  if (!Number.isFinite(value)) throw numberTooLarge(place());
  return /^(?:[+-]?\d+|0[xo]\w+)$/.test(source) ? BigInt(source) : value;
}

export function impossibleDate(place: ErrorDetails): Fault {
  const fix = 'Write a real one in the form YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ';
  return new Fault('SYNTAX', 'a date or time is impossible or malformed', fix, place);
}

/** Assigning to `__proto__` would change the object's prototype; this makes it a key like any other. */
export function setKey(object: object, key: string, value: unknown): void {
  Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}
