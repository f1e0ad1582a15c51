import { detached, labelOf, oncePerClass, prototypesOf, tagOf, type Method } from '../kinds.js';

// A "built-in" here is a Date, a Map or another standard object whose state Object.freeze does not reach.

/** How to copy each built-in, by its tag. A Map or a Set starts empty, because its entries need protecting first. */
const COPIERS = new Map<string, (source: never) => object>([
  ['Date', (date: Date) => new Date(date.getTime())],
  ['RegExp', (pattern: RegExp) => new RegExp(pattern.source, pattern.flags)],
  ['URL', (url: URL) => new URL(url.href)],
  ['URLSearchParams', (query: URLSearchParams) => new URLSearchParams(query.toString())],
  ['Headers', (headers: Headers) => new Headers([...headers])],
  ['Map', () => new Map()],
  ['Set', () => new Set()],
]);

const LABELS = new Map([...COPIERS.keys()].map((name) => [name, `[object ${name}]`]));

/** Matches the names of the methods through which a built-in changes. */
export const BUILTIN_WRITER = /^(set|add|append|delete|clear|sort|compile|getOrInsert)/;

type Collection = Map<unknown, unknown>;

const builtinBaseOf = oncePerClass((instance) => {
  const name = prototypesOf(instance).at(-1)?.constructor?.name;
  return COPIERS.has(name!) ? name : undefined;
});

/** Names the built-in class that an object is of, or extends. The tag alone would also admit MobX's imitation of a Map. */
export function builtinOf(object: object): string | undefined {
  const base = builtinBaseOf(object);
  return base && LABELS.get(base) === labelOf(object) ? base : undefined;
}

export function isCollection(object: object): boolean {
  const builtin = builtinOf(object);
  return builtin === 'Map' || builtin === 'Set';
}

/** Makes an object of the same kind and prototype as `source`, without its properties or entries. */
export function shellOf(source: object): object {
  const prototype = Object.getPrototypeOf(source);
  const isArray = Array.isArray(source);
  if (prototype === Object.prototype && !isArray) return {};
  const shell = isArray ? new Array(source.length) : COPIERS.get(builtinOf(source)!)?.(source as never);
  if (!shell) return Object.create(prototype);
  return Object.getPrototypeOf(shell) === prototype ? shell : Object.setPrototypeOf(shell, prototype);
}

/** Lists the state of a built-in, so that two lists differ whenever the object has changed between them. */
export function stateOf(builtin: object): unknown[] {
  if (!(Symbol.iterator in builtin)) return [tagOf(builtin) === 'Date' ? builtin.valueOf() : `${builtin}`];
  const state: unknown[] = [];
  for (const [key, value] of (builtin as Collection).entries()) state.push(key, value);
  return state;
}

/** Fills the shell of a Map or a Set with what `convert` gives for each key and value of `source`. */
export function copyEntries(
  source: object,
  shell: object,
  convert: (part: unknown, index: number, isKey: boolean) => unknown = (part) => part,
): void {
  const isMap = tagOf(shell) === 'Map';
  let index = 0;
  for (const [key, value] of (source as Collection).entries()) {
    // The `set` or `add` of a subclass may do more than store the entry.
    if (isMap) Map.prototype.set.call(shell, convert(key, index, true), convert(value, index, false));
    else Set.prototype.add.call(shell, convert(key, index, true));
    index++;
  }
}

/** Makes a Map or a Set hand out a copy of each byte array in it, at the moment that a reader reaches that entry. */
export function guardByteEntries(collection: object): void {
  const native = (tagOf(collection) === 'Map' ? Map.prototype : Set.prototype) as Collection;
  function* keys(): Generator {
    for (const key of native.keys.call(collection)) yield detached(key);
  }
  function* values(): Generator {
    for (const value of native.values.call(collection)) yield detached(value);
  }
  function* entries(): Generator<unknown[]> {
    for (const entry of native.entries.call(collection)) yield entry.map(detached);
  }
  function forEach(callback: Method, self?: unknown): void {
    for (const [key, value] of entries()) callback.call(self, value, key, collection);
  }
  const get = (key: unknown): unknown => detached(native.get.call(collection, key));

  const readers = {
    get,
    forEach,
    keys,
    values,
    entries,
    [Symbol.iterator]: 'get' in native ? entries : values,
  };
  for (const name of Reflect.ownKeys(readers))
    if (name in native) replaceMethod(collection, name, Reflect.get(readers, name));
}

/**
 * Lets a reader who holds the original of a key, such as a socket, find its entry in the copy of a Map or a Set.
 * `standIns` gives the key that the copy has in the place of each original.
 */
export function acceptOriginalKeys(collection: object, standIns: Map<unknown, unknown>): void {
  // A subclass may look its keys up in its own way.
  if (prototypesOf(collection).length > 1) return;
  for (const name of ['get', 'has']) {
    const read = Reflect.get(collection, name) as Method | undefined;
    if (read) replaceMethod(collection, name, (key) => read.call(collection, standIns.get(key) ?? key));
  }
}

function replaceMethod(object: object, name: PropertyKey, value: Method): void {
  Object.defineProperty(object, name, { value, configurable: true });
}
