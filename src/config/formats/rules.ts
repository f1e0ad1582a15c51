// The rules that hold in every format, so that each is worded once.
import type { ErrorDetails } from '../config-error.js';
import { Fault } from '../fault.js';

/** Schemas and freezing recurse, so depth is bounded before they see the value. The top level counts as one. */
export const MAX_DEPTH = 100;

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

export function impossibleDate(place: ErrorDetails): Fault {
  const fix = 'Write a real one in the form YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ';
  return new Fault('SYNTAX', 'a date or time is impossible or malformed', fix, place);
}

/** Assigning to `__proto__` would change the object's prototype; this makes it a key like any other. */
export function setKey(object: object, key: string, value: unknown): void {
  Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}
