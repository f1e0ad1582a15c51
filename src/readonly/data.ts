import { fault } from '../errors.js';
import { showPart, type Part } from '../keys/path.js';
import { isBuiltin } from './builtins.js';
import { isBytes, isCatchAll, isPlain, resourceKind } from './kinds.js';
import { isProtected } from './mark.js';
import { keepLiveObjects, protect, stepsTo, type Substitute } from './protect.js';

function refuseResources({ key, steps }: Part, what: string): Substitute {
  return (object, place) => {
    const kind = resourceKind(object);
    if (!kind) return undefined;
    throw fault(
      'NOT_DATA',
      what,
      `${showPart({ key, steps: [...steps, ...stepsTo(place)] })} is ${kind}, not data`,
      kind === 'a promise' ? 'Await it first' : 'Share it through toService()',
    );
  };
}

/** Protects what a data factory returned, which now belongs to the container. */
export function loadedData(value: unknown, part: Part, what: string): unknown {
  return protect(value, refuseResources(part, what), true);
}

/** Protects an override of data. The caller's objects stay unfrozen, and stubs stay stubs. */
export function givenData(value: unknown, part: Part, what: string): unknown {
  const refuse = refuseResources(part, what);
  return protect(value, (object, place) => (isCatchAll(object) ? object : refuse(object, place)));
}

/** Whether an object is data by its looks alone: no class of the user's, no methods, no mock. */
export function looksLikeData(object: object): boolean {
  if (isCatchAll(object)) return false;
  if (Array.isArray(object) || isBuiltin(object) || isBytes(object)) return true;
  const members = Object.values(Object.getOwnPropertyDescriptors(object));
  return isPlain(object) && members.every(({ value }) => typeof value !== 'function');
}

/** Everything that an object holds directly, to tell later whether it has changed. */
function contentsOf(object: object): unknown[] {
  const own = Reflect.ownKeys(object).flatMap((name) => [
    name,
    Object.getOwnPropertyDescriptor(object, name)!.value,
  ]);
  const inner = isBuiltin(object) ? [object.valueOf(), (object as URL).href] : [];
  const iterated =
    isBuiltin(object) && Symbol.iterator in object ? [...(object as Iterable<unknown>)].flat() : [];
  return [...own, ...inner, ...iterated];
}

/**
 * Makes a function that gives read-only copies of data that its owner may still change. It gives the same copy for as
 * long as the data stays the same.
 */
export function copier(substitute: Substitute): (value: unknown) => unknown {
  const copies = new WeakMap<object, { copy: unknown; sources: [object, unknown[]][] }>();
  const unchanged = ([source, before]: [object, unknown[]]): boolean => {
    const now = contentsOf(source);
    return now.length === before.length && now.every((item, index) => Object.is(item, before[index]));
  };

  return (value) => {
    if (typeof value !== 'object' || !value || isProtected(value)) return value;
    const known = copies.get(value);
    if (known?.sources.every(unchanged)) return known.copy;

    const sources: object[] = [];
    const copy = protect(value, (object, place) => substitute(object, place) ?? void sources.push(object));
    // Comparing bytes would cost more than copying them again.
    if (sources.some(isBytes)) copies.delete(value);
    else copies.set(value, { copy, sources: sources.map((source) => [source, contentsOf(source)]) });
    return copy;
  };
}

/** For a value of no declared kind: data comes out as a read-only copy, anything else as it is. */
export const copyIfData = copier((object) => (looksLikeData(object) ? undefined : object));

/** For a value that plain inversify binds in the place of data. */
export const copyAsData = copier(keepLiveObjects);
