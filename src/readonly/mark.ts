import { isObject } from './kinds.js';

/** Returning an object from a base constructor lets a subclass put a private field on it. */
class Host {
  constructor(object: object) {
    return object;
  }
}

// A private field is as invisible as a WeakMap entry, and stays cheap over millions of objects.
class Mark extends Host {
  #original: object | undefined;

  static reserve(object: object): void {
    if (!(#original in object)) new Mark(object);
  }

  static write(object: object, original: object): void {
    Mark.reserve(object);
    (object as Mark).#original = original;
  }

  static read(value: unknown): object | undefined {
    return isObject(value) && #original in value ? (value as unknown as Mark).#original : undefined;
  }
}

/** Makes room for the mark on an object that is about to be frozen. It does not count as protected yet. */
export function reserveMark(object: object): void {
  Mark.reserve(object);
}

/** Records that an object is safe to hand out, and which object holds its private state. */
export function markProtected<T extends object>(object: T, original: object = object): T {
  Mark.write(object, original);
  return object;
}

export function isProtected(value: unknown): boolean {
  return Mark.read(value) !== undefined;
}

export function originalOf<T>(value: T): T {
  return (Mark.read(value) as T | undefined) ?? value;
}
