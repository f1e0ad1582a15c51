import type { DeepReadonly, Writable } from '../types/deep-readonly.js';
import { builtinOf, copyEntries, isCollection } from './data/builtins.js';
import { isExempt } from './exempt.js';
import { serviceBehind } from './facades/facade.js';
import { hazardsOf } from './data/guards.js';
import { describe, detached, isBytes, isCatchAll, isPlain, namesOf, type Members } from './kinds.js';
import { isProtected } from './mark.js';
import { addMember, emptyCopyOf } from './data/shell.js';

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

  // `visit` adds to the map while this loop walks it. Recursion would overflow the stack on deep data.
  for (const [source, copy] of copies) {
    for (const name of namesOf(source)) {
      const { enumerable } = describe(source, name);
      if (Object.hasOwn(copy, name) || (!enumerable && isBookkeeping(source, name))) continue;
      addMember(copy, name, { value: visit((source as Members)[name]), enumerable });
    }
    if (isCollection(source)) copyEntries(source, copy, visit);
  }
  return result as Writable<T>;
}

function canCopy(object: object): boolean {
  if (isExempt(object) || serviceBehind(object)) return false;
  if (isPlain(object)) return isProtected(object) || !isCatchAll(object);
  // A class instance is copied only if it was frozen as data. Any other, such as an HTTP agent among options, is in use.
  const isData = isProtected(object) ? !Object.isExtensible(object) : builtinOf(object) !== undefined;
  return isData && [...hazardsOf(object).values()].every(({ isPrivate }) => !isPrivate);
}

/** Whether a hidden member stays out of the copy: some library's note under a symbol, or a guard against writes. */
function isBookkeeping(source: object, name: PropertyKey): boolean {
  if (typeof name === 'symbol') return true;
  return (
    !isPlain(source) &&
    (hazardsOf(source).has(name) ||
      (builtinOf(source) !== undefined && name in Object.getPrototypeOf(source)))
  );
}
