import { isObject } from './kinds.js';

/** Returning an object from a base constructor lets a subclass put a private field on it. */
class Host {
  constructor(object: object) {
    return object;
  }
}

// A private field is as invisible as a WeakMap entry, and stays cheap over millions of objects.
class Mark extends Host {
  readonly #original: object;

  constructor(object: object, original: object) {
    super(object);
    this.#original = original;
  }

  static read(value: unknown): object | undefined {
    return isObject(value) && #original in value ? (value as unknown as Mark).#original : undefined;
  }
}

/** Records that an object is safe to hand out, and which object holds its private state. */
export function markProtected<T extends object>(object: T, original: object = object): T {
  new Mark(object, original);
  return object;
}

export function isProtected(value: unknown): boolean {
  return Mark.read(value) !== undefined;
}

export function originalOf<T>(value: T): T {
  return (Mark.read(value) as T | undefined) ?? value;
}

export function refuseWrite(): never {
  throw new TypeError('A singleton is read-only. Change a copy of it, or override it in a child container.');
}
