import type { DeepReadonly, Writable } from '../types/deep-readonly.js';
import { entriesOf, fillEntries, isBuiltin } from './data/builtins.js';
import { isExempt } from './exempt.js';
import { serviceBehind } from './facades/facade.js';
import { hazardsOf } from './data/guards.js';
import { describe, detached, isBytes, isCatchAll, isPlain, namesOf, type Members } from './kinds.js';
import { isProtected } from './mark.js';
import { emptyCopyOf } from './data/protect.js';

/**
 * Makes a deep, writable copy of shared data, for a library that changes its options or is typed as if it did.
 * Functions, services and instances with private state are not copied.
 *
 * @example
 * new Pool(copyOf(this.poolOptions));
 */
export function copyOf<T>(value: T | NoInfer<DeepReadonly<T>>): Writable<T> {
  const copies = new Map<object, object>();
  const visit = (part: unknown): unknown => {
    if (typeof part !== 'object' || !part) return part;
    if (isBytes(part)) return detached(part);
    if (!copies.has(part) && canCopy(part)) copies.set(part, emptyCopyOf(part));
    return copies.get(part) ?? part;
  };
  const result = visit(value);

  // The map grows as it is walked. Recursion would overflow the stack on deep data.
  for (const [source, copy] of copies) {
    for (const name of namesOf(source)) {
      const { enumerable } = describe(source, name);
      if (Object.hasOwn(copy, name) || (!enumerable && isBookkeeping(source, name))) continue;
      const member = visit((source as Members)[name]);
      Object.defineProperty(copy, name, { value: member, enumerable, writable: true, configurable: true });
    }
    fillEntries(
      copy,
      entriesOf(source).map(([key, entry]) => [visit(key), visit(entry)]),
    );
  }
  return result as Writable<T>;
}

function canCopy(object: object): boolean {
  if (isExempt(object) || serviceBehind(object)) return false;
  if (isPlain(object)) return isProtected(object) || !isCatchAll(object);
  // An instance is data only if it was frozen as data. Any other, such as an agent among options, is a live object.
  const isData = isProtected(object) ? !Object.isExtensible(object) : isBuiltin(object);
  return isData && [...hazardsOf(object).values()].every(({ isPrivate }) => !isPrivate);
}

/** Whether a hidden member is a library's note, or one of the guards that make the source read-only. */
function isBookkeeping(source: object, name: PropertyKey): boolean {
  if (typeof name === 'symbol') return true;
  return (
    !isPlain(source) &&
    (hazardsOf(source).has(name) || (isBuiltin(source) && name in Object.getPrototypeOf(source)))
  );
}
