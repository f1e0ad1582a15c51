import {
  describe,
  hasUnlistedMembers,
  isBytes,
  isPlain,
  namesOf,
  oncePerClass,
  prototypesOf,
} from '../kinds.js';
import { builtinOf } from './builtins.js';

// Where no binding says whether an object is data, it is judged by its looks: data has no methods of the user's.

/** Whether the subclasses between an array or a built-in and its base class have nothing but a constructor. */
const addsNoMethods = oncePerClass((instance) =>
  prototypesOf(instance)
    .slice(0, -1)
    .every((prototype) => Reflect.ownKeys(prototype).length === 1),
);

/** Whether an object is of a kind that data is made of. A record of that kind may still have methods of its own. */
export function isOfDataKind(object: object, plain = isPlain(object)): boolean {
  if (hasUnlistedMembers(object)) return false;
  if (plain || isBytes(object)) return true;
  return (Array.isArray(object) || builtinOf(object) !== undefined) && addsNoMethods(object);
}

/** Whether a function among an object's members counts as a method. A function in an array is just an element. */
export function isRecord(object: object): boolean {
  return isPlain(object) && !Array.isArray(object);
}

/** Whether an object is data by its looks alone. The copier applies the same rule while it copies. */
export function looksLikeData(object: object): boolean {
  if (!isOfDataKind(object)) return false;
  return (
    !isRecord(object) || namesOf(object).every((name) => typeof describe(object, name).value !== 'function')
  );
}
