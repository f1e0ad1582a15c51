import { refusal } from '../../errors.js';
import type { Steps } from '../../keys/path.js';
import { entriesOf, entryReaders, fillEntries, isBuiltin, shellOf } from './builtins.js';
import { isExempt } from '../exempt.js';
import type { Guards } from './guards.js';
import {
  describe,
  detached,
  hasUnlistedMembers,
  isBytes,
  isPlain,
  namesOf,
  tagOf,
  type Members,
} from '../kinds.js';
import { isProtected, markProtected, originalOf, reserveMark } from '../mark.js';
import { refuseWrite } from '../refusals.js';

/** Where an object was found, as a chain back to the root. */
export type Place = { readonly parent: Place; readonly step: PropertyKey } | undefined;

export function stepsTo(place: Place): Steps {
  const steps: string[] = [];
  for (; place; place = place.parent) steps.push(String(place.step));
  return steps.reverse();
}

/** How one kind of value is protected. */
export interface Rules {
  readonly guards: Guards;
  /** Sees each object once. Returns what stands in its place, or nothing to have it protected. */
  readonly substitute: (object: object, place?: Place) => object | undefined;
  /** Class instances are frozen themselves, which keeps their private state beside the rest. */
  readonly inPlace?: boolean;
  /** The getters of a copy run on its source, which may keep state for them. */
  readonly gettersOnSource?: boolean;
}

type Property = [name: PropertyKey, descriptor: PropertyDescriptor];
type Visit = (value: unknown, step: PropertyKey) => unknown;

/** One object to protect. The target is its copy, or the object itself. */
export interface Job {
  readonly source: object;
  readonly target: object;
  readonly place: Place;
}

/**
 * Returns a value that cannot be changed at any depth. It is a frozen copy and no proxy, so it stays real data.
 * `jobs` receives each object that was protected on the way.
 */
export function protect(root: unknown, rules: Rules, jobs: Job[] = []): unknown {
  const seen = new Map<object, object>();
  const visit = (value: unknown, place: Place): unknown => {
    if (typeof value === 'function') return rules.guards.protect(value);
    if (typeof value !== 'object' || !value || isProtected(value)) return value;
    let target = seen.get(value) ?? (isExempt(value) ? value : rules.substitute(value, place));
    if (!target) jobs.push({ source: value, target: (target = targetFor(value, rules)), place });
    seen.set(value, target);
    return target;
  };
  const result = visit(root, undefined);

  // The list grows as it is walked. Recursion would overflow the stack on deep data.
  const inPlace: [object, Property[]][] = [];
  for (const { source, target, place } of jobs) {
    if (isBytes(source)) continue;
    const visitPart: Visit = (value, step) => visit(value, { parent: place, step });
    const properties = propertiesOf(source, target, rules, visitPart);
    if (target === source) inPlace.push([target, properties]);
    else {
      define(target, properties);
      copyEntries(source, target, visitPart);
    }
  }

  // The owner's objects change only once all of the value is accepted, and nothing is marked until all is frozen.
  // So a failure leaves nothing half done that a second start would take for finished.
  const frozen = jobs.filter(({ source }) => !isBytes(source));
  try {
    for (const [target, properties] of inPlace) define(target, properties);
    for (const { target } of frozen) freeze(target, rules.guards);
  } catch (cause) {
    const fix = "List its class in toData()'s immutable option, or share it through toService()";
    throw refusal('NOT_DATA', 'an object in it cannot be frozen', fix, { cause });
  }
  for (const { source, target } of frozen) markCopy(target, source);
  return result;
}

function targetFor(source: object, { inPlace, guards }: Rules): object {
  if (isBytes(source)) return detached(source) as object;
  return inPlace && canFreeze(source) ? source : emptyCopyOf(source, guards.protect);
}

function canFreeze(object: object): boolean {
  return (
    !isPlain(object) &&
    !isBuiltin(object) &&
    Object.isExtensible(object) &&
    Reflect.ownKeys(object).every((name) => Object.getOwnPropertyDescriptor(object, name)!.configurable)
  );
}

/** The shell of a copy. That of a strict Proxy leaves unknown names to the Proxy, which goes on refusing them. */
export function emptyCopyOf(
  source: object,
  onAnswer: (value: unknown) => unknown = (value) => value,
): object {
  if (!hasUnlistedMembers(source)) return shellOf(source);
  return new Proxy(shellOf(source), {
    get: (shell, name, receiver) =>
      name in shell ? Reflect.get(shell, name, receiver) : onAnswer((source as Members)[name]),
  });
}

function propertiesOf(
  source: object,
  target: object,
  { guards, gettersOnSource }: Rules,
  visit: Visit,
): Property[] {
  const protectedForm = (name: PropertyKey, own: PropertyDescriptor): PropertyDescriptor => {
    // What hides under a symbol is some library's bookkeeping, not data.
    if (typeof name === 'symbol' && !own.enumerable) return own;
    if ('value' in own) return holding(visit(own.value, name));
    if (gettersOnSource) return guards.accessor(() => (source as Members)[name]);
    return isPlain(source) ? guards.accessor(own.get) : guards.ownAccessor(own.get);
  };
  // A shell comes with some members of its own, such as an array's length.
  return namesOf(source)
    .filter((name) => target === source || !Object.hasOwn(target, name))
    .map((name) => {
      const own = describe(source, name);
      return [
        name,
        Object.assign(protectedForm(name, own), { enumerable: own.enumerable, configurable: true }),
      ];
    });
}

function define(target: object, properties: Property[]): void {
  for (const [name, descriptor] of properties) Object.defineProperty(target, name, descriptor);
}

function copyEntries(source: object, target: object, visit: Visit): void {
  const given = entriesOf(source);
  if (!given.length) return;
  const entries = given.map(([key, value], at): [unknown, unknown] => [visit(key, at), visit(value, at)]);
  fillEntries(target, entries);
  const keys = given.map(([key]) => key);
  for (const [name, value] of entryReaders(target, entries, keys))
    Object.defineProperty(target, name, { value });
}

/** The property that holds a protected value. A byte array is copied for each reader. */
export function holding(value: unknown): PropertyDescriptor {
  return isBytes(value) ? { get: () => detached(value), set: refuseWrite } : { value, writable: true };
}

/** Freezes an object whose properties are protected. Without `guards`, it has those of its class already. */
export function freeze(target: object, guards?: Guards): void {
  if (!isPlain(target)) guards?.shadowInherited(target);
  reserveMark(target);
  // Matching with a global RegExp writes its lastIndex.
  if (tagOf(target) === 'RegExp') Object.seal(target);
  else Object.freeze(target);
}

/** Marks a frozen object. Only a class instance may have private state, so only that keeps its source alive. */
export function markCopy(target: object, source: object): object {
  return markProtected(target, isPlain(target) ? target : originalOf(source));
}
