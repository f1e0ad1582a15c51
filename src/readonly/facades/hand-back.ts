import { looksLikeData } from '../data/looks.js';
import { isObject, isPlain, sourceOf, type Members } from '../kinds.js';
import { isProtected } from '../mark.js';

/** How many levels of an argument to search. Two cover `removeAll([item])` and `send({ to: [user] })` at a small cost. */
const DEPTH = 2;

const ARROW = /^(async\s*)?(\(|[\w$]+\s*=>)/;

/** Whether a function uses `this`, and so must be called on its object. */
function needsBinding(fn: object): boolean {
  const source = sourceOf(fn);
  if (ARROW.test(source) || Object.keys(fn).length) return false;
  return /\b(this|super)\b|^function \w+\(\) \{\s*\[native code]/.test(source);
}

/**
 * Turns the views and snapshots that readers pass to a service's methods back into the service's own objects. Without it,
 * `list.remove(list.items[0])` would look for a snapshot among the real items, and find nothing.
 */
export class HandBack {
  readonly #originals = new WeakMap<object, object>();
  /** Whether a reader has been given any object of the service. Until then, no argument can have one inside. */
  #hasLentParts = false;

  constructor(private readonly service: object) {}

  /** Records that readers have been given `standing` in the place of `original`. */
  note(standing: object, original: object): void {
    // A method that a reader passes as a callback must stay bound.
    if (typeof original === 'function' && original !== this.service && needsBinding(original)) return;
    this.#originals.set(standing, original);
    this.#hasLentParts ||= this.#isPart(original);
  }

  /** A quick check: if this is false, `restoreAll` would leave the argument as it is. */
  mayRestore(arg: unknown): boolean {
    return this.#hasLentParts ? isObject(arg) : isProtected(arg);
  }

  /** Replaces the arguments within `args` itself, so that must not be the reader's own array. */
  restoreAll(args: unknown[]): unknown[] {
    for (let index = 0; index < args.length; index++) {
      const arg = args[index];
      if (isObject(arg))
        args[index] = this.#originals.get(arg) ?? (this.#hasLentParts ? this.#within(arg, DEPTH) : arg);
    }
    return args;
  }

  /** Inside an argument, only such parts are restored. The facade and its methods work as well as their originals. */
  #isPart(original: object): boolean {
    return typeof original === 'object' && original !== this.service;
  }

  /** Restores the parts inside an array or a record. It does so in a copy, because the reader's object must not change. */
  #within(holder: object, depth: number): object {
    if (!depth || !isPlain(holder) || isProtected(holder)) return holder;
    let copy: Members | undefined;
    for (const name of Object.keys(holder)) {
      const value: unknown = Object.getOwnPropertyDescriptor(holder, name)!.value;
      if (!isObject(value)) continue;
      const original = this.#originals.get(value);
      const restored = original && this.#isPart(original) ? original : this.#within(value, depth - 1);
      if (restored === value) continue;
      // An object with methods, such as a listener, is not copied, because the service may compare it by identity.
      if (!copy && !looksLikeData(holder)) return holder;
      copy ??= (Array.isArray(holder) ? [...holder] : { ...holder }) as Members;
      copy[name] = restored;
    }
    return copy ?? holder;
  }
}
