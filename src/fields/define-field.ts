import { asPartOf } from '../errors.js';
import { isObject } from '../readonly/kinds.js';
import { showMember, type Field } from '../model/declared-fields.js';
import type { DefineField } from '../types/fields.js';
import { invalid } from './invalid-field.js';
import { decorateLegacy } from './legacy.js';
import { newField } from './new-field.js';

/** Makes a live, read-only field, as `@fromSingleton` does, where the toolchain has no decorators. */
export const defineField = ((type: NewableFunction, name: Field['name'], key: unknown, path?: unknown) => {
  asPartOf('defineField() was called', () => checkArguments(type, name));
  asPartOf(`defineField() was called for ${showMember(type, name)}`, () => {
    const field = newField(key, path, name, false);
    if (Object.hasOwn(type.prototype, name))
      throw invalid('the class already has a method or a getter of that name', 'Rename one of the two');
    putGetters(type, field);
  });
}) as DefineField;

function checkArguments(type: unknown, name: unknown): void {
  if (typeof type !== 'function' || !isObject(type.prototype))
    throw invalid('not with a class', 'Call it in a static block of the class, and pass "this" first');
  if (typeof name !== 'string' && typeof name !== 'symbol')
    throw invalid('not with the name of a field', "Write defineField(this, 'name', key, path)");
  if (String(name).startsWith('#'))
    throw invalid('a #private field can have no getter', 'Write "declare private readonly" and no #');
}

/**
 * `declare` leaves no trace of whether a field is static. So the getter goes on both the prototype and the class,
 * unless the class has a static member of that name with a value of its own.
 */
function putGetters(type: NewableFunction, field: Field): void {
  const onClass = (): PropertyDescriptor | undefined => Object.getOwnPropertyDescriptor(type, field.name);
  // A `static x;` above the static block has made an empty property, which the getter replaces.
  if (onClass()?.writable && onClass()!.value === undefined) Reflect.deleteProperty(type, field.name);
  const { get } = decorateLegacy(type.prototype, undefined, field, ', or in JavaScript remove the field');
  // A `static x;` below the static block would silently replace the getter. Now it throws.
  if (onClass()?.get === get) Object.defineProperty(type, field.name, { configurable: false });
}
