import { Fault } from '../fault.js';
import { MAX_DEPTH, tooDeep } from '../formats/rules.js';
import type { Merged } from './merged.js';

/** Lays the variables that start with `prefix` over `root`. Their order never decides a value. */
export function setVariables(root: Merged, prefix: string, variables: object, layerName: string): void {
  const reachedBy = new Map<Merged, string>();
  const names = Object.keys(variables).filter((name) => name.startsWith(prefix));
  for (const name of names.sort()) {
    const text: unknown = Reflect.get(variables, name);
    if (text === undefined) continue;
    const origin = `${name} in ${layerName}`;
    const steps = name
      .slice(prefix.length)
      .split('__')
      .filter((step) => /[^_-]/.test(step));
    if (steps.length > MAX_DEPTH) throw tooDeep();

    let place = root;
    for (const [index, step] of steps.entries()) {
      const isLast = index === steps.length - 1;
      const key = keyFor(step, place, origin);
      const earlier = place.get(key);
      if (earlier && reachedBy.has(earlier) && (isLast ? earlier.given !== text : !earlier.isTable)) {
        const fix = 'Remove one of them';
        throw new Fault('INVALID', `${reachedBy.get(earlier)} and ${origin} set the same key. ${fix}.`);
      }
      if (!isLast && Array.isArray(earlier?.given)) {
        const fix = 'Set the whole list as one text, and split that in the schema';
        throw new Fault('INVALID', `${origin} reaches into a list, and lists do not merge. ${fix}.`);
      }
      place = place.set(key, isLast ? text : {}, origin);
      reachedBy.set(place, name);
    }
  }
}

function keyFor(step: string, place: Merged, origin: string): string {
  const [key, other] = place.keysLike(step);
  if (other === undefined) return key ?? camelCase(step);
  const reason = `${origin} fits both the keys ${JSON.stringify(key)} and ${JSON.stringify(other)}`;
  throw new Fault('INVALID', `${reason}. Spell the key one way in every layer.`);
}

/** `MAX_SIZE`, `max-size` and `MaxSize` all give `maxSize`. */
function camelCase(step: string): string {
  const words = step.match(/[^_-]+/g) ?? [];
  const cased = words.map((word, index) => {
    const rest = word === word.toUpperCase() ? word.slice(1).toLowerCase() : word.slice(1);
    return (index === 0 ? word.charAt(0).toLowerCase() : word.charAt(0).toUpperCase()) + rest;
  });
  return cased.join('');
}
