import type { Steps } from '../keys/path.js';
import { entriesOf, fillEntries, shellOf } from './builtins.js';
import { isObject, type Members } from './kinds.js';
import { isProtected, refuseWrite } from './mark.js';
import { bindMethod, isFixedMember, memberOf } from './members.js';
import { holding, lock } from './protect.js';

/** A value that takes the place of one part of a singleton, leaving the singleton itself untouched. */
export class Patch {
  /** The results so far, by depth and base, so that paths of every length agree on identity. */
  private readonly results: WeakMap<object, object>[] = [];

  constructor(
    readonly steps: Steps,
    readonly value: unknown,
  ) {}

  /** Gives `base`, which lies `depth` steps along this patch's path, with the part replaced. */
  applyTo(base: unknown, depth: number, what: string): unknown {
    const step = this.steps[depth];
    if (step === undefined) return this.value;

    const results = (this.results[depth] ??= new WeakMap());
    const known = results.get(isObject(base) ? base : this);
    if (known) return known;

    const source = isObject(base) ? base : lock(/^\d+$/.test(step) ? [] : {}, this);
    const last = depth === this.steps.length - 1;
    // The replaced member itself is not read: it may be a getter that fails. A `constructor` must be checked.
    const part = (): unknown =>
      this.applyTo(
        last && step !== 'constructor' ? undefined : memberOf(source, step, what),
        depth + 1,
        what,
      );
    const result =
      isProtected(source) && typeof source !== 'function'
        ? copyWith(
            source,
            step,
            last || isFixedMember(source, step) ? holding(part()) : { get: part, set: refuseWrite },
          )
        : viewWith(source as Members, step, part);
    results.set(isObject(base) ? base : this, result);
    return result;
  }
}

function copyWith(source: object, step: string, replacement: PropertyDescriptor): object {
  const copy = shellOf(source);
  const enumerable = Object.getOwnPropertyDescriptor(source, step)?.enumerable ?? !(step in source);
  fillEntries(copy, entriesOf(source));
  for (const name of new Set([...Reflect.ownKeys(source), step])) {
    if (name === step)
      Object.defineProperty(
        copy,
        name,
        Object.hasOwn(copy, name) ? replacement : { ...replacement, enumerable },
      );
    else if (!Object.hasOwn(copy, name))
      Object.defineProperty(copy, name, Object.getOwnPropertyDescriptor(source, name)!);
  }
  return lock(copy, source);
}

/** A double keeps its own changing state, so it is seen through a proxy rather than copied. */
function viewWith(source: Members, step: string, part: () => unknown): object {
  // A proxy may not contradict a frozen target.
  return new Proxy(Object.isFrozen(source) ? Object.create(source) : source, {
    get: (_, name) => (name === step ? part() : bindMethod(source[name], name === 'constructor' || source)),
    set: refuseWrite,
  });
}
