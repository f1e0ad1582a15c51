import { refusal } from '../../errors.js';
import { showPart, type Part } from '../../keys/path.js';
import type { AnyClass } from '../../types/container.js';
import { isExempt, trust } from '../exempt.js';
import { isCatchAll, resourceKind } from '../kinds.js';
import type { Changing } from '../members.js';
import { refuseWrite } from '../refusals.js';
import { protect, stepsTo, type Place, type Rules } from './copier.js';
import { Guards } from './guards.js';
import { looksLikeData } from './looks.js';
import { belongsToRuntime } from './runtime.js';
import { Snapshots } from './snapshots.js';

/** Protects the data of one key, whether it comes from the factory, from an override or from a plain inversify binding. */
export class Data {
  /** For a value that a child binds with plain inversify in the place of the data. */
  readonly rebound: Changing;
  readonly guards = new Guards(
    (value) => (typeof value === 'object' ? protect(value, this.#lenient) : value),
    refuseWrite,
  );
  readonly #known: Rules['known'];
  /** For what turns up only at a read, such as a getter's result. It is too late to refuse a resource, so that passes. */
  readonly #lenient: Rules;

  constructor(immutable: readonly AnyClass[]) {
    if (immutable.length)
      this.#known = (object) =>
        immutable.some((type) => isInstance(object, type)) ? trust(object) : undefined;
    this.#lenient = {
      guards: this.guards,
      known: this.#known,
      substitute: (object) =>
        isCatchAll(object) || resourceKind(object) || belongsToRuntime(object) ? object : undefined,
    };
    this.rebound = changing(this.#lenient);
  }

  /** Protects what a factory returned. It belongs to the container now, so its class instances are frozen in place. */
  loaded(value: unknown, part: Part): unknown {
    const substitute: Rules['substitute'] = (object, place) => admit(object, part, place);
    return protect(value, { guards: this.guards, known: this.#known, substitute, inPlace: true });
  }

  /** Protects an override. The caller's objects stay unfrozen, and a mock that answers every name stays itself. */
  given(value: unknown, part: Part): unknown {
    const substitute: Rules['substitute'] = (object, place) =>
      isCatchAll(object) ? object : admit(object, part, place);
    return protect(value, { guards: this.guards, known: this.#known, substitute });
  }
}

/** Decides on an object with methods in data. It refuses a resource, and gives back what must be shared as it is. */
function admit(object: object, { key, steps }: Part, place: Place): object | undefined {
  const kind = resourceKind(object);
  if (!kind) return belongsToRuntime(object) ? object : undefined;
  throw refusal(
    'NOT_DATA',
    `${showPart({ key, steps: [...steps, ...stepsTo(place)] })} is ${kind}, not data`,
    kind === 'a promise' ? 'Await it first' : 'Share it through toService()',
  );
}

function isInstance(object: object, type: AnyClass): boolean {
  try {
    return object instanceof type;
  } catch {
    // zod's classes recognise an instance by one of its members, and a strict Proxy throws when it is asked for that.
    return false;
  }
}

/** Gives readers snapshots of a value that plain inversify binds, because its owner may still change it. */
function changing(rules: Rules): Changing {
  const snapshots = new Snapshots(rules);
  const isCopied = (object: object): boolean =>
    !isExempt(object) &&
    !rules.known?.(object) &&
    (looksLikeData(object) || !rules.substitute(object, { parent: undefined, step: '' }));
  // Looking for methods takes as long as a record is wide, which is too long for each read of a path through it.
  const verdicts = new WeakMap<object, boolean>();
  return {
    protect: (value) => snapshots.of(value),
    canEnter(object) {
      if (!verdicts.has(object)) verdicts.set(object, isCopied(object));
      return verdicts.get(object)!;
    },
  };
}

/** For a value that no binding declares as data or as a service: only what looks like data is copied. */
const BY_LOOKS: Rules = { guards: new Data([]).guards, substitute: (object) => object };

/** Protects what plain inversify binds to a key that is no singleton. */
export const undeclared = changing(BY_LOOKS);

/** For a value of no declared kind: data comes out as a read-only copy, anything else as it is. */
export function copyIfData(value: unknown): unknown {
  return protect(value, BY_LOOKS);
}
