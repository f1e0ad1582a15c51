import { Fault } from '../fault.js';
import { MAX_DEPTH, tooDeep } from '../formats/rules.js';
import type { Merged } from './merged.js';

/** One environment variable that has the prefix. */
export interface Variable {
  readonly name: string;
  /** The part of the name that says which key it sets, such as `DB__URL`. */
  readonly path: string;
  readonly value: string;
  /** The `.env` file, or "the environment". */
  readonly source: string;
}

export function originOf({ name, source }: Variable): string {
  return `${name} in ${source}`;
}

/** Lays the variables of one source over `root`. Two that disagree on a key are an error. */
export function setVariables(root: Merged, variables: readonly Variable[]): void {
  const reachedBy = new Map<Merged, string>();
  for (const variable of variables) {
    const { name, value } = variable;
    const origin = originOf(variable);
    const keys = keysOf(variable, root);
    let place = root;
    for (const [index, key] of keys.entries()) {
      const isLast = index === keys.length - 1;
      const earlier = place.get(key);
      if (earlier && reachedBy.has(earlier) && (isLast ? earlier.given !== value : !earlier.isTable)) {
        const fix = 'Remove one of them';
        throw new Fault('INVALID', `${reachedBy.get(earlier)} and ${origin} set the same key. ${fix}.`);
      }
      if (!isLast && Array.isArray(earlier?.given)) {
        const fix = 'Set the whole list as one text, and split that in the schema';
        throw new Fault('INVALID', `${origin} reaches into a list, and lists do not merge. ${fix}.`);
      }
      place = place.set(key, isLast ? value : {}, origin);
      reachedBy.set(place, name);
    }
  }
}

/** The keys that lead to what a variable sets, spelt as the earlier layers spell them, or else in camelCase. */
export function keysOf(variable: Variable, root: Merged): string[] {
  const steps = variable.path.split('__').filter((step) => /[^_-]/.test(step));
  if (steps.length > MAX_DEPTH) throw tooDeep();
  const keys: string[] = [];
  let place: Merged | undefined = root;
  while (steps.length > 0) {
    const matches: Match[] = place?.isTable ? matchesIn(place, steps) : [];
    const [match, other] = matches;
    if (match && other) {
      const both = `${JSON.stringify(match.key)} and ${JSON.stringify(other.key)}`;
      const fix = 'Spell the key one way in every layer, or rename one of the two';
      throw new Fault('INVALID', `${originOf(variable)} fits both the keys ${both}. ${fix}.`);
    }
    const [step = ''] = steps.splice(0, match?.stepCount ?? 1);
    keys.push(match?.key ?? camelCase(step));
    place = match && place?.get(match.key);
  }
  return keys;
}

/** A key of an earlier layer, and how many steps of a variable's name it stands for. */
interface Match {
  readonly key: string;
  readonly stepCount: number;
}

/** The keys that the first of `steps` could mean. People write the dot of a key as `__` too, so a key may span steps. */
function matchesIn(place: Merged, steps: readonly string[]): Match[] {
  const [first = '', ...rest] = steps;
  const spanning = rest.flatMap((_, index) =>
    place
      .keysLike(steps.slice(0, index + 2).join(''))
      .filter((key) => /[.:/]/.test(key))
      .map((key) => ({ key, stepCount: index + 2 })),
  );
  // Beside `log.level`, a key `log` is a rival only if it holds a `level` too.
  const holdsNext = (part?: Merged): boolean => !!part?.isTable && part.keysLike(rest[0] ?? '').length > 0;
  const single = place.keysLike(first).filter((key) => spanning.length === 0 || holdsNext(place.get(key)));
  return [...single.map((key) => ({ key, stepCount: 1 })), ...spanning];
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
