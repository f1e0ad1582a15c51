import { refusal } from '../../errors.js';
import { showPart, type Part } from '../../keys/path.js';
import type { AnyClass } from '../../types/container.js';
import { isBuiltin } from './builtins.js';
import { isExempt, trust } from '../exempt.js';
import { Guards } from './guards.js';
import {
  describe,
  hasUnlistedMembers,
  isBytes,
  isCatchAll,
  isPlain,
  prototypesOf,
  resourceKind,
} from '../kinds.js';
import type { Changing } from '../members.js';
import { protect, stepsTo, type Place, type Rules } from './protect.js';
import { refuseWrite } from '../refusals.js';
import { Snapshots } from './snapshots.js';

/** Whether an object is data by its looks alone: it has no methods, of its own or from a class of the user's. */
export function looksLikeData(object: object): boolean {
  if (hasUnlistedMembers(object)) return false;
  if (isBytes(object)) return true;
  if (Array.isArray(object) || isBuiltin(object)) {
    const subclasses = prototypesOf(object).slice(0, -1);
    return subclasses.every((prototype) => Reflect.ownKeys(prototype).length === 1);
  }
  return (
    isPlain(object) &&
    Reflect.ownKeys(object).every((name) => typeof describe(object, name).value !== 'function')
  );
}

/** Reads values that plain inversify binds, which their owner may still change. */
function changing(rules: Rules): Changing {
  const snapshots = new Snapshots(rules);
  // Judging a record takes as long as the record is wide, so a path does it once.
  const verdicts = new WeakMap<object, boolean>();
  return {
    protect: (value) => snapshots.of(value),
    canEnter(object) {
      if (!verdicts.has(object)) verdicts.set(object, !isExempt(object) && !rules.substitute(object));
      return verdicts.get(object)!;
    },
  };
}

/** The protection of one key's data, wherever its value comes from. */
export class Data {
  /** For a value that plain inversify binds in the place of the data. */
  readonly rebound: Changing;
  readonly #guards = new Guards(
    (value) => (typeof value === 'object' ? protect(value, this.#lenient) : value),
    refuseWrite,
  );

  /** Lets resources and mocks pass as they are, where it is too late to refuse them. */
  readonly #lenient: Rules = {
    guards: this.#guards,
    substitute: (object) =>
      this.#trusted(object) ?? (isCatchAll(object) || resourceKind(object) ? object : undefined),
  };

  constructor(private readonly immutable: readonly AnyClass[]) {
    this.rebound = changing(this.#lenient);
  }

  /** Protects what a factory returned, which now belongs to the container. */
  loaded(value: unknown, part: Part): unknown {
    const substitute: Rules['substitute'] = (object, place) =>
      this.#trusted(object) ?? refuseResource(object, part, place);
    return protect(value, { guards: this.#guards, substitute, inPlace: true });
  }

  /** Protects an override. The caller's objects stay unfrozen, and stubs stay stubs. */
  given(value: unknown, part: Part): unknown {
    const substitute: Rules['substitute'] = (object, place) =>
      this.#trusted(object) ?? (isCatchAll(object) ? object : refuseResource(object, part, place));
    return protect(value, { guards: this.#guards, substitute });
  }

  /** For a value of no declared kind, in which only what looks like data is copied. */
  static undeclared(): Changing {
    const guards = new Data([]).#guards;
    return changing({ guards, substitute: (object) => (looksLikeData(object) ? undefined : object) });
  }

  #trusted(object: object): object | undefined {
    return this.immutable.some((type) => isInstance(object, type)) ? trust(object) : undefined;
  }
}

function isInstance(object: object, type: AnyClass): boolean {
  try {
    return object instanceof type;
  } catch {
    // zod tells its instances by a member, and a strict Proxy objects to being asked for that.
    return false;
  }
}

function refuseResource(object: object, { key, steps }: Part, place: Place): undefined {
  const kind = resourceKind(object);
  if (!kind) return undefined;
  throw refusal(
    'NOT_DATA',
    `${showPart({ key, steps: [...steps, ...stepsTo(place)] })} is ${kind}, not data`,
    kind === 'a promise' ? 'Await it first' : 'Share it through toService()',
  );
}

export const undeclared = Data.undeclared();

/** For a value of no declared kind: data comes out as a read-only copy, anything else as it is. */
export function copyIfData(value: unknown): unknown {
  return undeclared.protect(value);
}
