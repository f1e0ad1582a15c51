import { refusal } from '../../errors.js';
import type { Steps } from '../../keys/path.js';
import { isExempt } from '../exempt.js';
import { describe, detached, isBytes, isObject, isPlain, namesOf, type Members } from '../kinds.js';
import { isProtected, unmark } from '../mark.js';
import {
  acceptOriginalKeys,
  builtinOf,
  copyEntries,
  guardByteEntries,
  isCollection,
  shellOf,
} from './builtins.js';
import type { Guards } from './guards.js';
import { isOfDataKind, isRecord } from './looks.js';
import { addMember, emptyCopyOf, freezeCopy, holding } from './shell.js';
import { SmallMap } from './small-map.js';

/** Where an object was found: under the name `step` of the object at `parent`. The root has no parent. */
export interface Place {
  readonly parent: Place | undefined;
  readonly step: PropertyKey;
}

export function stepsTo(place: Place): Steps {
  const steps: string[] = [];
  for (; place.parent; place = place.parent) steps.push(String(place.step));
  return steps.reverse();
}

/** What differs between the users of the copier: loaded data, an override, a service's state and a plain constant. */
export interface Rules {
  readonly guards: Guards;
  /** Is asked first about every object. Gives what readers get in its place, or nothing if that is still open. */
  readonly known?: (object: object) => object | undefined;
  /**
   * Is asked about an object that does not look like data, such as a class instance or a record with a method. Gives what
   * readers get in its place, or nothing to have it copied like data. It may throw to refuse the whole value.
   */
  readonly substitute: (object: object, place: Place) => object | undefined;
  /** Class instances are frozen themselves and not copied, so their #private members stay with their other members. */
  readonly inPlace?: boolean;
  /** A getter of a copy runs with the source as `this`, because it may cache its result there. */
  readonly gettersOnSource?: boolean;
}

/**
 * Gives a value that cannot be changed at any depth. It is a frozen copy and no Proxy, so that `structuredClone` and deep
 * equality see real data. `copies` receives each object that was copied, with its copy.
 */
export function protect(value: unknown, rules: Rules, copies?: Map<object, object>): unknown {
  return isObject(value) ? new Copier(rules, copies).run(value) : value;
}

/** A copy that has all its members. Those named in `nested` still point to the owner's unprotected objects. */
interface Draft extends Place {
  readonly source: object;
  /** The source is a record or an array, and no class instance. */
  readonly plain: boolean;
  readonly copy: object;
  readonly nested: PropertyKey[] | undefined;
  /** The source is a Map or a Set, whose entries are still to be copied. */
  readonly hasEntries: boolean;
  /** The source will be frozen in place, and the copy only collects the members that it will then have. */
  readonly inPlace: boolean;
}

/** Protects one value. It reads each object once, and does not recurse, since deep data would overflow the stack. */
class Copier {
  /** What readers get for each object met so far. It keeps cycles and shared parts in their shape. */
  readonly #results = new SmallMap();
  readonly #unfinished: Draft[] = [];
  #instances: Draft[] | undefined;

  constructor(
    private readonly rules: Rules,
    private readonly copies: Map<object, object> | undefined,
  ) {}

  run(root: object): unknown {
    const result = this.#visit(root, undefined, '');
    for (let draft; (draft = this.#unfinished.pop());) this.#finish(draft);
    if (this.#instances) this.#freezeInPlace(this.#instances);
    return result;
  }

  /** Gives what readers get for a value. If that is a copy, it may not be finished yet. */
  #visit(value: unknown, parent: Place | undefined, step: PropertyKey): unknown {
    if (typeof value === 'function') return this.rules.guards.protect(value);
    if (!isObject(value) || isProtected(value)) return value;
    let result = this.#results.get(value);
    if (!result) {
      const plain = isPlain(value);
      result = isExempt(value, plain)
        ? value
        : (this.rules.known?.(value) ?? this.#begin(value, plain, parent, step));
      this.#results.add(value, result);
    }
    return result;
  }

  /** Copies the members of one object, unless the rules put something else in its place. */
  #begin(source: object, plain: boolean, parent: Place | undefined, step: PropertyKey): object {
    const { rules } = this;
    let looksLikeData = isOfDataKind(source, plain);
    let standIn = looksLikeData ? undefined : rules.substitute(source, { parent, step });
    if (standIn) return standIn;
    if (!plain && isBytes(source)) return this.#note(source, detached(source) as object);

    const inPlace = rules.inPlace === true && !plain && canFreezeInPlace(source);
    let copy: object;
    if (inPlace) copy = Object.create(null);
    else copy = looksLikeData ? shellOf(source) : emptyCopyOf(source, rules.guards.protect);

    let nested: PropertyKey[] | undefined;
    for (const name of namesOf(source)) {
      const member = describe(source, name);
      if (looksLikeData && typeof member.value === 'function' && isRecord(source)) {
        looksLikeData = false;
        if ((standIn = rules.substitute(source, { parent, step }))) return standIn;
      }
      // What hides under a symbol is some library's bookkeeping, which must stay writable.
      const isBookkeeping = typeof name === 'symbol' && !member.enumerable;
      const isGetter = 'get' in member && !isBookkeeping;
      const isAdded = addMember(copy, name, isGetter ? this.#guardedGetter(source, name, member) : member);
      if (!isAdded || !isObject(member.value) || isBookkeeping) continue;
      if (nested) nested.push(name);
      else nested = [name];
    }

    const hasEntries = !plain && isCollection(source);
    const draft: Draft = { parent, step, source, plain, copy, nested, hasEntries, inPlace };
    // Finishing at once what holds no objects keeps the list short when an array has a million of them.
    if (nested || hasEntries) this.#unfinished.push(draft);
    else this.#close(draft);
    return this.#note(source, inPlace ? source : copy);
  }

  #guardedGetter(
    source: object,
    name: PropertyKey,
    { get, enumerable }: PropertyDescriptor,
  ): PropertyDescriptor {
    const { guards, gettersOnSource } = this.rules;
    if (gettersOnSource) return { ...guards.accessor(readerOf(source, name)), enumerable };
    return { ...(isPlain(source) ? guards.accessor(get) : guards.ownAccessor(get)), enumerable };
  }

  #note(source: object, result: object): object {
    this.copies?.set(source, result);
    return result;
  }

  /** Replaces the owner's objects in a copy with what readers get for them. */
  #finish(draft: Draft): void {
    const copy = draft.copy as Members;
    for (const name of draft.nested ?? []) {
      const part = this.#visit(copy[name], draft, name);
      if (isBytes(part)) Object.defineProperty(copy, name, holding(part));
      else copy[name] = part;
    }
    if (draft.hasEntries) this.#fillCollection(draft);
    this.#close(draft);
  }

  #fillCollection(draft: Draft): void {
    const replacedKeys = new Map<unknown, unknown>();
    let holdsBytes = false;
    copyEntries(draft.source, draft.copy, (given, index, isKey) => {
      const part = this.#visit(given, draft, index);
      if (isKey && !Object.is(part, given)) replacedKeys.set(given, part);
      holdsBytes ||= isBytes(part);
      return part;
    });
    if (holdsBytes) guardByteEntries(draft.copy);
    if (replacedKeys.size) acceptOriginalKeys(draft.copy, replacedKeys);
  }

  #close(draft: Draft): void {
    if (draft.inPlace) (this.#instances ??= []).push(draft);
    else freezeCopy(draft.copy, draft.source, this.rules.guards, draft.plain);
  }

  /** This comes last, so that a value which is refused leaves its owner's objects as they were. */
  #freezeInPlace(instances: Draft[]): void {
    try {
      for (const { source, copy } of instances) {
        Object.defineProperties(source, Object.getOwnPropertyDescriptors(copy));
        freezeCopy(source, source, this.rules.guards);
      }
    } catch (cause) {
      // What is frozen already may lead to the object that is not. A second start must not take it for finished.
      for (const result of this.#results.values()) if (isProtected(result)) unmark(result);
      const fix = "List its class in toData()'s immutable option, or share it through toService()";
      throw refusal('NOT_DATA', 'an object in it cannot be frozen', fix, { cause });
    }
  }
}

function readerOf(source: object, name: PropertyKey): () => unknown {
  return () => (source as Members)[name];
}

/** Whether an object is a class instance whose members can all be replaced with their protected forms. */
function canFreezeInPlace(object: object): boolean {
  return (
    !builtinOf(object) &&
    Object.isExtensible(object) &&
    Reflect.ownKeys(object).every((name) => Object.getOwnPropertyDescriptor(object, name)!.configurable)
  );
}
