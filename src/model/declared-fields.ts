import { GET_ONE_COPY } from '../copies.js';
import { warnOnce } from '../errors.js';
import type { Id } from '../keys/key.js';
import type { Part } from '../keys/path.js';
import { isPlain, prototypesOf } from '../readonly/kinds.js';
import { METADATA } from '../symbols.js';

/** A field that reads a part of a singleton. Asking for its `key` looks a lazy key up, which may fail. */
export interface Field extends Part {
  readonly name: string | symbol;
  readonly isStatic: boolean;
}

/** Marks the getter of a field, for every copy of the library. */
const FIELD = Symbol.for('safer-singletons/field');

const everyField = new WeakSet<Field>();
/** By the class (legacy decorators) or by its metadata object (standard ones, which never see the class). */
const declared = new WeakMap<object, Field[]>();
let onHolders = new WeakMap<object, readonly Field[]>();
let onInstances = new WeakMap<object, readonly Field[]>();
const keysRead = new Set<Id>();

export function declareField(classOrMetadata: object, field: Field): void {
  const others = declared
    .get(classOrMetadata)
    ?.filter(({ name, isStatic }) => name !== field.name || isStatic !== field.isStatic);
  declared.set(classOrMetadata, [...(others ?? []), field]);
  onHolders = new WeakMap();
  onInstances = new WeakMap();
}

/** Lets a field be found by its getter, wherever a mixin or a class decorator puts that. */
export function markGetter(getter: () => unknown, field: Field): void {
  everyField.add(field);
  Object.defineProperty(getter, FIELD, { value: field });
}

export function noteKeyRead(key: Id): Id {
  keysRead.add(key);
  return key;
}

export function isReadByAField(key: Id): boolean {
  return keysRead.has(key);
}

/** What a class declares. That includes the fields whose getters are private, wrapped, or made for each instance. */
function declaredBy(type: unknown): Field[] {
  if (typeof type !== 'function') return [];
  const metadata = Object.getOwnPropertyDescriptor(type, METADATA)?.value as object;
  return (declared.get(type) ?? []).concat(declared.get(metadata) ?? []);
}

/** The fields whose getters an object has itself. */
function gettersOn(object: object): Field[] {
  const fields: Field[] = [];
  for (const name of Reflect.ownKeys(object)) {
    const getter = Object.getOwnPropertyDescriptor(object, name)?.get as { [FIELD]?: Field } | undefined;
    const field = getter?.[FIELD];
    if (!field) continue;
    if (everyField.has(field)) fields.push(field);
    else
      warnOnce(
        `The field ${String(name)} does not follow the container that made its object. ${GET_ONE_COPY}.`,
      );
  }
  return fields;
}

/** Keeps the first field of each name. Private names of different classes do not shadow each other. */
function unshadowed(fields: readonly Field[]): Field[] {
  return [...new Set(fields)].filter(
    (field) => String(field.name)[0] === '#' || field === fields.find(({ name }) => name === field.name),
  );
}

/** The fields that a prototype gives its instances, or the static fields of a class. A subclass's field wins. */
export function fieldsOn(holder: object): readonly Field[] {
  let fields = onHolders.get(holder);
  if (!fields) {
    const isStatic = typeof holder === 'function';
    const all: Field[] = [];
    for (const link of [holder, ...prototypesOf(holder)]) {
      const type: unknown = isStatic ? link : Object.getOwnPropertyDescriptor(link, 'constructor')?.value;
      const getters = gettersOn(link);
      // Where a mixin has replaced the getter of a declared field, the getter decides.
      for (const field of declaredBy(type))
        all.push(getters.find(({ name }) => name === field.name) ?? field);
      for (const field of getters) all.push(field);
    }
    fields = all.length ? unshadowed(all.filter((field) => field.isStatic === isStatic)) : all;
    onHolders.set(holder, fields);
  }
  return fields;
}

/** The fields of a new object. The first instance of a class stands for the rest, which saves a search of each. */
export function fieldsOf(object: object): readonly Field[] {
  const prototype = Object.getPrototypeOf(object) as object | null;
  let fields = prototype && onInstances.get(prototype);
  if (fields) return fields;
  fields = onInstances.get(object);
  if (!fields) onInstances.set(isPlain(object) ? object : prototype!, (fields = searchFields(object)));
  return fields;
}

/** The fields of this very object, which code that ran after its constructor may have added to. */
export function searchFields(object: object): readonly Field[] {
  if (typeof object === 'function') return fieldsOn(object);
  const prototype = Object.getPrototypeOf(object) as object | null;
  const inherited = prototype ? fieldsOn(prototype) : [];
  // Listing the members of a list would make a string of every index.
  const isLong = ArrayBuffer.isView(object) || (Array.isArray(object) && object.length > 0);
  const own = isLong ? [] : gettersOn(object);
  return own.length ? unshadowed([...own, ...inherited]) : inherited;
}

/** `Editor.rights`, for an instance, a prototype or a class. */
export function showMember(object: object, name: string | symbol): string {
  const type = typeof object === 'function' ? object : Object.getPrototypeOf(object) && object.constructor;
  return `${type?.name || '(unnamed)'}.${String(name)}`;
}
