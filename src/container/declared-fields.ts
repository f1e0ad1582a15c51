import type { Id } from '../keys/key.js';
import type { Part } from '../keys/path.js';
import { prototypesOf } from '../readonly/kinds.js';
import { METADATA } from '../symbols.js';

/** A field that reads a part of a singleton. */
export interface Field extends Part {
  readonly name: string | symbol;
  readonly isStatic: boolean;
}

/** By the class (legacy decorators) or by its metadata object (standard ones, which never see the class). */
const declared = new WeakMap<object, Field[]>();
let collected = new WeakMap<object, readonly Field[]>();
const keysRead = new Set<Id>();

export function declareField(classOrMetadata: object, field: Field): void {
  const others = declared
    .get(classOrMetadata)
    ?.filter(({ name, isStatic }) => name !== field.name || isStatic !== field.isStatic);
  declared.set(classOrMetadata, [...(others ?? []), field]);
  collected = new WeakMap();
  keysRead.add(field.key);
}

export function isReadByAField(key: Id): boolean {
  return keysRead.has(key);
}

function declaredBy(type: object): Field[] {
  const metadata = Object.getOwnPropertyDescriptor(type, METADATA)?.value as object;
  return [...(declared.get(type) ?? []), ...(declared.get(metadata) ?? [])];
}

/** The fields that a prototype gives its instances, or the static fields of a class. A subclass's field wins. */
export function fieldsOn(holder: object): readonly Field[] {
  let fields = collected.get(holder);
  if (!fields) {
    const isStatic = typeof holder === 'function';
    const all = [holder, ...prototypesOf(holder)]
      .map((link) => (isStatic ? link : Object.getOwnPropertyDescriptor(link, 'constructor')?.value))
      .flatMap((type) => (typeof type === 'function' ? declaredBy(type) : []))
      .filter((field) => field.isStatic === isStatic);
    // Private names of different classes do not shadow each other.
    fields = all.filter(
      (field) => String(field.name)[0] === '#' || field === all.find(({ name }) => name === field.name),
    );
    collected.set(holder, fields);
  }
  return fields;
}

export function fieldsOf(object: object): readonly Field[] {
  const holder = typeof object === 'function' ? object : (Object.getPrototypeOf(object) as object | null);
  return holder ? fieldsOn(holder) : [];
}

/** `Editor.rights`, for an instance, a prototype or a class. */
export function showMember(object: object, name: string | symbol): string {
  const type = typeof object === 'function' ? object : Object.getPrototypeOf(object) && object.constructor;
  return `${type?.name || '(unnamed)'}.${String(name)}`;
}
