import type { Steps } from '../keys/path.js';
import { entriesOf, fillEntries, isBuiltin, shellOf } from './builtins.js';
import { guardAccessor, guardOwnAccessor, inheritedGuards } from './guards.js';
import { detached, isBytes, isCatchAll, isPlain, resourceKind, tagOf } from './kinds.js';
import { isProtected, markProtected, originalOf } from './mark.js';

/** Where an object was found, as a chain back to the root. */
export type Place = { readonly parent: Place; readonly step: PropertyKey } | undefined;

/** Sees each object once. Returns what stands in its place, or nothing to have it protected. */
export type Substitute = (object: object, place: Place) => object | undefined;

export function stepsTo(place: Place): Steps {
  const steps: string[] = [];
  for (; place; place = place.parent) steps.push(String(place.step));
  return steps.reverse();
}

/**
 * Returns a value that cannot be changed at any depth. It is a frozen copy and no proxy, so it stays real data.
 * With `inPlace`, class instances are frozen themselves, which keeps their private state beside the rest.
 */
export function protect(root: unknown, substitute: Substitute, inPlace = false): unknown {
  const seen = new Map<object, unknown>();
  // A queue rather than recursion, so that depth cannot overflow the stack.
  const queue: [source: object, target: object, place: Place][] = [];

  const visit = (value: unknown, place: Place): unknown => {
    if (typeof value !== 'object' || !value || isProtected(value)) return value;
    let result = seen.get(value);
    if (result) return result;

    result = substitute(value, place) ?? (isBytes(value) && detached(value));
    if (!result) queue.push([value, (result = inPlace && canFreeze(value) ? value : shellOf(value)), place]);
    seen.set(value, result);
    return result;
  };

  const result = visit(root, undefined);
  for (const [source, target, parent] of queue) {
    fill(source, target, (value, step) => visit(value, { parent, step }));
  }
  // Only now: a failure above must not leave half-protected objects marked as safe.
  for (const [source, target] of queue) lock(target, source);
  return result;
}

function canFreeze(object: object): boolean {
  return (
    !isPlain(object) &&
    !isBuiltin(object) &&
    Object.isExtensible(object) &&
    Reflect.ownKeys(object).every((name) => Object.getOwnPropertyDescriptor(object, name)!.configurable)
  );
}

function fill(source: object, target: object, visit: (value: unknown, step: PropertyKey) => unknown): void {
  for (const name of Reflect.ownKeys(source)) {
    if (target !== source && Object.hasOwn(target, name)) continue;
    const own = Object.getOwnPropertyDescriptor(source, name)!;
    const guard = isPlain(source) ? guardAccessor : guardOwnAccessor;
    // What hides under a symbol is some library's bookkeeping, not data.
    const next =
      typeof name === 'symbol' && !own.enumerable
        ? own
        : 'value' in own
          ? holding(visit(own.value, name))
          : guard(own.get, protectResult);
    Object.defineProperty(target, name, { ...next, enumerable: own.enumerable, configurable: true });
  }
  const entries = entriesOf(source);
  if (!entries.length) return;
  fillEntries(
    target,
    entries.map(([key, value], index) => [visit(key, index), visit(value, index)]),
  );
}

/** The property that holds a protected value. A byte array is copied for each reader. */
export function holding(value: unknown): PropertyDescriptor {
  return isBytes(value) ? guardAccessor(() => value, detached) : { value, writable: true };
}

/** Guards, marks and freezes an object whose properties are already protected. */
export function lock(target: object, source: object): object {
  const plain = isPlain(target);
  if (!plain) {
    const guards = inheritedGuards(target, protectResult);
    for (const name of Reflect.ownKeys(guards)) {
      if (!Object.hasOwn(target, name)) Object.defineProperty(target, name, guards[name]!);
    }
  }
  markProtected(target, plain ? target : originalOf(source));
  // Matching with a global RegExp writes its lastIndex.
  return !plain && tagOf(target) === 'RegExp' ? Object.seal(target) : Object.freeze(target);
}

/** Lets resources and mocks pass as they are, where it is too late to refuse them. */
export function keepLiveObjects(object: object): object | undefined {
  return isCatchAll(object) || resourceKind(object) ? object : undefined;
}

/** Protects what a getter returned. */
function protectResult(value: unknown): unknown {
  return typeof value === 'object' ? protect(value, keepLiveObjects) : value;
}
