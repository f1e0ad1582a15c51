import { detached, isBytes, tagOf, type Method } from './kinds.js';

/** The built-in classes that keep their state out of reach of Object.freeze, and how to copy each. */
const COPIERS = new Map<string, (source: never) => object>([
  ['Date', (date: Date) => new Date(date.getTime())],
  ['RegExp', (pattern: RegExp) => new RegExp(pattern.source, pattern.flags)],
  ['URL', (url: URL) => new URL(url.href)],
  ['URLSearchParams', (query: URLSearchParams) => new URLSearchParams(query.toString())],
  ['Headers', (headers: Headers) => new Headers([...headers])],
  ['Map', () => new Map()],
  ['Set', () => new Set()],
]);

const READERS = ['get', 'forEach', 'keys', 'values', 'entries', Symbol.iterator];

/** Matches the methods through which those classes change. */
export const BUILTIN_WRITER = /^(set|add|append|delete|clear|sort|compile|getOrInsert)/;

export function isBuiltin(object: object): boolean {
  return COPIERS.has(tagOf(object));
}

/** An object of the same kind and prototype, without properties or entries. */
export function shellOf(source: object): object {
  const prototype = Object.getPrototypeOf(source);
  const shell = Array.isArray(source)
    ? new Array(source.length)
    : COPIERS.get(tagOf(source))?.(source as never);
  return shell ? Object.setPrototypeOf(shell, prototype) : Object.create(prototype);
}

/** The keys and values of a Map or a Set; nothing for other objects. */
export function entriesOf(source: object): [unknown, unknown][] {
  const tag = tagOf(source);
  return tag === 'Map' || tag === 'Set' ? [...(source as Map<unknown, unknown>).entries()] : [];
}

/** Fills the shell of a Map or a Set. One that holds byte arrays hands out copies of them. */
export function fillEntries(shell: object, entries: [unknown, unknown][]): void {
  const isMap = tagOf(shell) === 'Map';
  for (const [key, value] of entries) {
    if (isMap) Map.prototype.set.call(shell, key, value);
    else Set.prototype.add.call(shell, value);
  }
  if (!entries.some((entry) => entry.some(isBytes))) return;

  for (const name of READERS.filter((reader) => reader in shell)) {
    const value = (...args: unknown[]): unknown => {
      const copies = entries.map((entry) => entry.map(detached) as [unknown, unknown]);
      const copy = isMap ? new Map(copies) : new Set(copies.map(([key]) => key));
      return (Reflect.get(copy, name) as Method).apply(copy, args);
    };
    Object.defineProperty(shell, name, { value });
  }
}
