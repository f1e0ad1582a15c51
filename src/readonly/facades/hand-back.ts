import { looksLikeData } from '../data/data.js';
import { isObject, isPlain, sourceOf, type Members } from '../kinds.js';
import { isProtected } from '../mark.js';

/** How far into an argument to look. It covers `removeAll([item])` and `send({ to: [user] })`, and bounds the cost. */
const DEPTH = 2;

const ARROW = /^(async\s*)?(\(|[\w$]+\s*=>)/;

/** Whether a function would lose something if it were called without its object. */
function needsBinding(fn: object): boolean {
  const source = sourceOf(fn);
  if (ARROW.test(source) || Object.keys(fn).length) return false;
  return /\b(this|super)\b|^function \w+\(\) \{\s*\[native code]/.test(source);
}

/** Turns the views and copies that one service has handed out back into what they stand for. */
export class HandBack {
  readonly #originals = new WeakMap<object, object>();
  /** Most services hand out nothing but methods, and their arguments need no search. */
  #hasLentParts = false;

  constructor(private readonly service: object) {}

  note(standing: object, original: object): void {
    // A method that a reader passes as a callback must stay bound.
    if (typeof original === 'function' && original !== this.service && needsBinding(original)) return;
    this.#originals.set(standing, original);
    this.#hasLentParts ||= this.#isPart(original);
  }

  /** A quick test that passes every argument which `restoreAll` would replace. */
  mayRestore(arg: unknown): boolean {
    return this.#hasLentParts ? isObject(arg) : isProtected(arg);
  }

  /** Replaces the arguments in a list that the caller cannot see. */
  restoreAll(args: unknown[]): unknown[] {
    for (let index = 0; index < args.length; index++) {
      const arg = args[index];
      if (isObject(arg))
        args[index] = this.#originals.get(arg) ?? (this.#hasLentParts ? this.#within(arg, DEPTH) : arg);
    }
    return args;
  }

  /** The facade and its methods work wherever the service puts them, so inside an argument they stay. */
  #isPart(original: object): boolean {
    return typeof original === 'object' && original !== this.service;
  }

  /** A list or a literal that holds parts of the service arrives as a copy, since the reader's own must not change. */
  #within(holder: object, depth: number): object {
    if (!depth || !isPlain(holder) || isProtected(holder)) return holder;
    let copy: Members | undefined;
    for (const name of Object.keys(holder)) {
      const value: unknown = Object.getOwnPropertyDescriptor(holder, name)!.value;
      if (!isObject(value)) continue;
      const original = this.#originals.get(value);
      const restored = original && this.#isPart(original) ? original : this.#within(value, depth - 1);
      if (restored === value) continue;
      // An object with methods, such as a listener, is known by its identity.
      if (!copy && !looksLikeData(holder)) return holder;
      copy ??= (Array.isArray(holder) ? [...holder] : { ...holder }) as Members;
      copy[name] = restored;
    }
    return copy ?? holder;
  }
}
