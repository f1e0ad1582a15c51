import { detached, isBytes, prototypesOf, tagOf, type Method } from '../kinds.js';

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

/** Whether an object is of one of those classes or a subclass. The tag alone would admit MobX's imitations. */
export function isBuiltin(object: object): boolean {
  const tag = tagOf(object);
  return COPIERS.has(tag) && prototypesOf(object).at(-1)?.constructor.name === tag;
}

/** An object of the same kind and prototype, without properties or entries. */
export function shellOf(source: object): object {
  const prototype = Object.getPrototypeOf(source);
  const shell = Array.isArray(source)
    ? new Array(source.length)
    : isBuiltin(source) && COPIERS.get(tagOf(source))!(source as never);
  return shell ? Object.setPrototypeOf(shell, prototype) : Object.create(prototype);
}

/** The keys and values of a Map or a Set; nothing for other objects. */
export function entriesOf(source: object): [unknown, unknown][] {
  const isCollection = isBuiltin(source) && ['Map', 'Set'].includes(tagOf(source));
  return isCollection ? [...(source as Map<unknown, unknown>).entries()] : [];
}

/** What a built-in holds out of sight, as a list that differs whenever the object does. */
export function stateOf(builtin: object): unknown[] {
  if (Symbol.iterator in builtin) return [...(builtin as Map<unknown, unknown>).entries()].flat();
  return [tagOf(builtin) === 'Date' ? builtin.valueOf() : `${builtin}`];
}

/** Fills the shell of a Map or a Set. */
export function fillEntries(shell: object, entries: [unknown, unknown][]): void {
  for (const [key, value] of entries) {
    if (tagOf(shell) === 'Map') Map.prototype.set.call(shell, key, value);
    else Set.prototype.add.call(shell, value);
  }
}

/**
 * The methods that the copy of a Map or a Set needs in order to read as its source does.
 * `keys` has the keys of the source, in the order of the copy's `entries`.
 */
export function entryReaders(
  collection: object,
  entries: [unknown, unknown][],
  keys: unknown[],
): Map<PropertyKey, Method> {
  const readers = new Map(byteReaders(collection, entries));
  const replaced = new Map(
    keys.flatMap((key, at) => (Object.is(key, entries[at]![0]) ? [] : [[key, entries[at]![0]]])),
  );
  // A subclass may look its keys up in its own way.
  if (!replaced.size || prototypesOf(collection).length > 1) return readers;
  // A reader who holds the original of a key, such as a socket, must still find its entry.
  for (const name of ['get', 'has'].filter((each) => each in collection)) {
    const read = readers.get(name) ?? (Reflect.get(collection, name) as Method);
    readers.set(name, (key) => read.call(collection, replaced.get(key) ?? key));
  }
  return readers;
}

/** The members that make a Map or a Set hand out copies of the byte arrays among its entries. */
function byteReaders(collection: object, entries: [unknown, unknown][]): [PropertyKey, Method][] {
  if (!entries.some((entry) => entry.some(isBytes))) return [];
  const reader =
    (name: PropertyKey): Method =>
    (...args) => {
      const copies = entries.map((entry) => entry.map(detached) as [unknown, unknown]);
      const copy = tagOf(collection) === 'Map' ? new Map(copies) : new Set(copies.map(([key]) => key));
      return (Reflect.get(copy, name) as Method).apply(copy, args);
    };
  return READERS.filter((name) => name in collection).map((name) => [name, reader(name)]);
}
