import { refusal } from '../errors.js';
import type { Id } from '../keys/key.js';
import type { Part } from '../keys/path.js';
import type { AnyClass } from '../types/container.js';
import { copyIfData, Data } from './data/data.js';
import { needsNoView, trust } from './exempt.js';
import { facadeOf, type Around } from './facades/facade.js';
import { isObject } from './kinds.js';
import type { Changing } from './members.js';

/** How one singleton is kept read-only, as its binding declared. */
export interface Sharing {
  readonly kind: 'data' | 'service';
  /** The members that readers can reach, if not all. */
  readonly expose?: readonly (string | symbol)[];
  /** Protects what the factory of `key` gave. */
  protectLoaded(value: unknown, key: Id): unknown;
  /** Protects the value of an override. */
  protectGiven(value: unknown, part: Part): unknown;
  /** Protects what plain inversify binds in the singleton's place. Without it, that is handed over as it is. */
  readonly rebound?: Changing;
}

/** The options of `toData` and `toService` that concern the value. */
export interface SharingOptions {
  readonly immutable?: readonly AnyClass[];
  readonly expose?: readonly (string | symbol)[];
  readonly facade?: boolean;
  /** Not an option of users: the container turns their `callbacks` into it. */
  readonly around?: Around;
}

/** Checks the options of a binding, and gives the way to protect its values. */
export function sharingOf(kind: Sharing['kind'], options: SharingOptions = {}): Sharing {
  return kind === 'data' ? dataSharing(options) : serviceSharing(options);
}

/** Protects the value of an override. A key that is no singleton has no `sharing`, so its value is judged by its looks. */
export function protectOverride(sharing: Sharing | undefined, value: unknown, part: Part): unknown {
  return sharing ? sharing.protectGiven(value, part) : copyIfData(value);
}

function dataSharing({ immutable = [] }: SharingOptions): Sharing {
  if (!Array.isArray(immutable) || !immutable.every((type) => typeof type === 'function' && type.prototype)) {
    throw refusal(
      'LOAD_FAILED',
      'its immutable option is not a list of classes',
      'Write { immutable: [DateTime] }',
    );
  }
  const data = new Data([...immutable]);
  return {
    kind: 'data',
    protectLoaded: (value, key) => data.loaded(value, { key, steps: [] }),
    protectGiven: (value, part) => data.given(value, part),
    rebound: data.rebound,
  };
}

function serviceSharing({ expose: names, facade = true, around }: SharingOptions): Sharing {
  if (names && !facade) {
    throw refusal(
      'LOAD_FAILED',
      'only a facade can hide the members that expose leaves out',
      'Remove either expose or facade: false',
    );
  }
  if (around && !facade) {
    throw refusal(
      'LOAD_FAILED',
      'only a facade can see the calls of the methods that callbacks lists',
      'Remove either callbacks or facade: false',
    );
  }
  const expose = names && [...names];
  return {
    kind: 'service',
    expose,
    protectLoaded(service) {
      if (!isObject(service)) {
        throw refusal(
          'LOAD_FAILED',
          'its factory gave no object',
          'Return the service, or share a value with toData()',
        );
      }
      const missing = around?.names.find((name) => typeof service[name] !== 'function');
      if (missing !== undefined) {
        const why = `its callbacks option lists ${String(missing)}, which is not a method of the service`;
        throw refusal('LOAD_FAILED', why, 'List the methods that take a function and call it later');
      }
      if (!facade) return trust(service);
      return !expose && !around && needsNoView(service) ? service : facadeOf(service, expose, around);
    },
    // The override of a whole service belongs to its giver, who may want to inspect it later, so it gets no facade.
    protectGiven: (value, { steps }) => (steps.length ? copyIfData(value) : value),
  };
}
