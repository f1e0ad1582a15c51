import { declareField, showMember, type Field } from '../model/declared-fields.js';
import { prototypesOf } from '../readonly/kinds.js';
import { emittedFields } from './source/emitted-fields.js';
import { accessorsOf } from './field-reader.js';
import { hasInitialiser, invalid, notAField } from './invalid-field.js';
import { parse } from './source/syntax.js';

type Name = Field['name'];
/** Babel describes a field by its `initializer`. */
export type LegacyDescriptor = PropertyDescriptor & { initializer?: unknown };

/**
 * Decorates a field under `experimentalDecorators`, with a getter on the prototype. `otherFix` is added to the advice
 * to write `declare`, for callers whose users may not be writing TypeScript.
 */
export function decorateLegacy(
  target: object,
  descriptor: LegacyDescriptor | undefined,
  field: Field,
  otherFix = '',
): PropertyDescriptor {
  const { name, isStatic } = field;
  const stored = descriptor?.set && descriptor.get;
  if (!stored && (descriptor?.value ?? descriptor?.get ?? descriptor?.set)) throw notAField();

  if (isStatic) {
    // Static initialisers have run by now, and the getter replaces the property.
    const own = Object.getOwnPropertyDescriptor(target, name);
    if ((stored ? stored.call(target) : own?.enumerable ? own.value : undefined) !== undefined)
      throw hasInitialiser();
  } else {
    if (descriptor?.initializer || (stored && isStorageInitialised(target, stored))) throw hasInitialiser();
    // A descriptor means an accessor, or Babel, which leaves out a field that gets a getter.
    if (!descriptor) refuseHiding(target, name, true, otherFix);
    for (const base of prototypesOf(target)) {
      // A base class that has the getter has passed this check.
      if (Object.hasOwn(base, name)) break;
      refuseHiding(base, name, false, otherFix);
    }
  }

  declareField(isStatic ? target : target.constructor, field);
  const property = { ...accessorsOf(field), enumerable: false, configurable: true };
  // tsc hands a `declare static` field to its decorator as an instance field, so this may be either.
  if (!isStatic && !descriptor && !hasStatic(target.constructor, name))
    Object.defineProperty(target.constructor, name, property);
  Object.defineProperty(target, name, property);
  return property;
}

/** Whether a class has a static member of this name, other than the twin of an instance field. */
function hasStatic(type: object, name: Name): boolean {
  const holder = [type, ...prototypesOf(type)].find((each) => Object.hasOwn(each, name));
  const getterOn = (object: object = {}): unknown => Object.getOwnPropertyDescriptor(object, name)?.get;
  return (
    !!holder && (!getterOn(holder) || getterOn(holder) !== getterOn((holder as NewableFunction).prototype))
  );
}

/** Whether an `accessor` has an initialiser. Its getter names the storage that the class initialises. */
function isStorageInitialised(prototype: object, getter: () => unknown): boolean {
  const { initialised } = emittedFields(prototype.constructor);
  const tokens = (parse(`${getter}`) as unknown[]).flat(Infinity) as string[];
  return tokens.some((token) => initialised.has(token.replace('.#', '#')));
}

/** Refuses a field that a class defines on each instance, in front of the getter. */
function refuseHiding(prototype: object, name: Name, isDecorated: boolean, otherFix: string): void {
  const { named, computed } = emittedFields(prototype.constructor);
  const isSymbol = typeof name === 'symbol';
  if (isDecorated && named.get(name as string)) throw hasInitialiser();
  if (isSymbol ? isDecorated && computed : named.has(name)) {
    throw invalid(
      `${showMember(prototype, name)} compiles to a plain property that hides the getter`,
      `Write "declare readonly ${isSymbol ? `[${name.description}]` : name}" there${otherFix}`,
    );
  }
}
