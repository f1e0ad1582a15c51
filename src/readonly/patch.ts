import type { Steps } from '../keys/path.js';
import { entriesOf, fillEntries } from './data/builtins.js';
import { isObject, type Members } from './kinds.js';
import { isProtected, markProtected } from './mark.js';
import { bindMethod, isFixedMember, memberOf } from './members.js';
import { emptyCopyOf, freeze, holding, markCopy } from './data/protect.js';
import { refuseServiceWrite, refuseWrite } from './refusals.js';
import { View } from './facades/view.js';

/** A value that takes the place of one part of a singleton, leaving the singleton itself untouched. */
export class Patch {
  /** The results so far, by depth and base, so that paths of every length agree on identity. */
  #results: WeakMap<object, object>[] | undefined;

  constructor(
    readonly steps: Steps,
    readonly value: unknown,
  ) {}

  /** Gives `base`, which lies `depth` steps along this patch's path, with the part replaced. */
  applyTo(base: unknown, depth: number): unknown {
    if (depth === this.steps.length) return this.value;
    const results = ((this.#results ??= [])[depth] ??= new WeakMap());
    const key = isObject(base) ? base : this;
    if (!results.has(key)) results.set(key, this.#replaceIn(base, depth));
    return results.get(key);
  }

  #replaceIn(base: unknown, depth: number): object {
    const step = this.steps[depth]!;
    const source = isObject(base) ? base : Object.freeze(markProtected(/^\d+$/.test(step) ? [] : {}));
    const last = depth === this.steps.length - 1;
    // The replaced member itself is not read: it may be a getter that fails. A `constructor` must be checked.
    const part = (): unknown =>
      this.applyTo(last && step !== 'constructor' ? undefined : memberOf(source, step), depth + 1);

    if (!isProtected(source)) return new PatchedView(source, step, part, refuseWrite).proxy;
    // What is protected is either frozen data, or a view or a method.
    if (Object.isExtensible(source) || typeof source === 'function')
      return markProtected(new PatchedView(source, step, part, refuseServiceWrite).proxy);
    return copyWith(
      source,
      step,
      last || isFixedMember(source, step) ? holding(part()) : { get: part, set: refuseWrite },
    );
  }
}

/** A replaced member is listed as the original was, and a new one is listed. */
function isEnumerable(source: object, step: string): boolean {
  return Object.getOwnPropertyDescriptor(source, step)?.enumerable ?? !(step in source);
}

function copyWith(source: object, step: string, replacement: PropertyDescriptor): object {
  const copy = emptyCopyOf(source);
  fillEntries(copy, entriesOf(source));
  for (const name of new Set([...Reflect.ownKeys(source), step])) {
    if (name === step)
      Object.defineProperty(copy, name, { ...replacement, enumerable: isEnumerable(source, step) });
    else if (!Object.hasOwn(copy, name))
      Object.defineProperty(copy, name, Object.getOwnPropertyDescriptor(source, name)!);
  }
  freeze(copy);
  return markCopy(copy, source);
}

/** A service or a double keeps its own changing state, so it is seen through a view rather than copied. */
class PatchedView extends View {
  constructor(
    original: object,
    private readonly step: string,
    private readonly part: () => unknown,
    protected override readonly refuse: () => never,
  ) {
    super(original);
  }

  get(_: unknown, name: string | symbol): unknown {
    if (name === this.step) return this.part();
    const member = (this.original as Members)[name];
    return name === 'constructor' ? member : bindMethod(member, this.original);
  }

  override has(_: unknown, name: string | symbol): boolean {
    return name === this.step || super.has(_, name);
  }

  override ownKeys(): (string | symbol)[] {
    return [...new Set([...super.ownKeys(), this.step])];
  }

  protected override ownMember(name: string | symbol): PropertyDescriptor | undefined {
    const own = super.ownMember(name);
    return name === this.step ? { ...own, enumerable: isEnumerable(this.original, name) } : own;
  }
}
