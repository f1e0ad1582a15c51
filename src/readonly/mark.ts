import { isObject } from './kinds.js';

// Whatever is safe to hand to readers, be it frozen data or a view, carries a mark so that it is never protected twice.

/** When a base constructor returns an object, the subclass puts its private fields on that object. */
export class Host {
  constructor(object: object) {
    return object;
  }
}

/** The mark is a private field. Users cannot see it, and unlike a WeakMap it stays cheap over millions of objects. */
class Mark extends Host {
  #original: object | undefined;

  static write(object: object, original: object | undefined): void {
    ((#original in object ? object : new Mark(object)) as Mark).#original = original;
  }

  static read(value: unknown): object | undefined {
    return isObject(value) && #original in value ? (value as unknown as Mark).#original : undefined;
  }
}

/**
 * Records that an object is safe to hand out. Call it before freezing, since an engine may refuse a frozen object a new
 * field. For the copy of a class instance, `original` is the instance, which alone has the #private members.
 */
export function markProtected<T extends object>(object: T, original: object = object): T {
  Mark.write(object, original);
  return object;
}

/** Takes the mark back from an object whose protection could not be finished. */
export function unmark(object: object): void {
  Mark.write(object, undefined);
}

export function isProtected(value: unknown): boolean {
  return Mark.read(value) !== undefined;
}

/** Gives the class instance that a value is a copy of, or else the value itself. */
export function originalOf<T>(value: T): T {
  return (Mark.read(value) as T | undefined) ?? value;
}
