import { oncePerClass, prototypesOf, type Method } from '../kinds.js';
import { originalOf } from '../mark.js';
import { BUILTIN_WRITER, builtinOf } from './builtins.js';

// Object.freeze protects only an object's own values. A "guard" is a member that closes one of the remaining gaps.

/** Matches source text that uses state which no copy can have: #private members, compiled or not, and native slots. */
const PRIVATE_STATE = /\.#|#\w+ in |\.get\(this\)|private\w*\(this\b|\[native code\]/i;

/** Wraps a method or a getter so that, called on a copy, it runs on the original, which alone has the private state. */
function onOriginal(member: Method): Method {
  return function (this: unknown, ...args) {
    const original = originalOf(this);
    const result = member.apply(original, args.map(originalOf));
    return result === original ? this : result;
  };
}

/**
 * An inherited member that needs a guard. An accessor may write, or give out an unprotected object. A method that uses
 * private state would fail on a copy. A writer, such as `Date.setTime`, changes a built-in even though it is frozen.
 */
interface Hazard {
  readonly kind: 'accessor' | 'method' | 'writer';
  readonly member: Method | undefined;
  readonly isPrivate: boolean;
}

type Hazards = ReadonlyMap<PropertyKey, Hazard>;

// A Proxy of a Date has the class of a Date, but is no built-in. So one class may need two answers.
const hazardsOfBuiltin = oncePerClass(findHazards);
const hazardsOfOther = oncePerClass(findHazards);

/** The members that an instance inherits and that need a guard, by name. */
export function hazardsOf(instance: object): Hazards {
  return builtinOf(instance) ? hazardsOfBuiltin(instance) : hazardsOfOther(instance);
}

function findHazards(instance: object): Hazards {
  const hazards = new Map<PropertyKey, Hazard>();
  let baseIsPrivate = false;
  for (const prototype of prototypesOf(instance).reverse()) {
    if (Array.isArray(prototype)) continue;
    const builtin = builtinOf(instance) && prototype.constructor.name === builtinOf(instance);
    // A method that calls `super` uses whatever private state a base class uses.
    const throughSuper: boolean = baseIsPrivate;

    for (const name of Reflect.ownKeys(prototype)) {
      if (name === 'constructor') continue;
      const { value, get, set } = Object.getOwnPropertyDescriptor(prototype, name)!;
      const member = get ?? value;
      const text = typeof member === 'function' && !builtin ? `${member}` : '';
      const isPrivate: boolean = PRIVATE_STATE.test(text) || (throughSuper && /\bsuper\b/.test(text));
      baseIsPrivate ||= isPrivate;

      if (get || set) hazards.set(name, { kind: 'accessor', member, isPrivate });
      else if (isPrivate) hazards.set(name, { kind: 'method', member, isPrivate });
      else if (builtin && BUILTIN_WRITER.test(String(name)))
        hazards.set(name, { kind: 'writer', member, isPrivate });
      else if (typeof value === 'object')
        hazards.set(name, { kind: 'accessor', member: () => value, isPrivate });
      else hazards.delete(name);
    }
  }
  return hazards;
}

/** Makes the guards for one kind of value. Data and a service's state differ in what a getter gives and a write says. */
export class Guards {
  readonly #byHazards = new WeakMap<Hazards, { name: PropertyKey; guard: PropertyDescriptor }[]>();

  constructor(
    /** Protects what a getter returns. */
    readonly protect: (value: unknown) => unknown,
    /** Throws the error for a write. */
    readonly refuse: () => never,
  ) {}

  /** Describes an accessor that calls `get` at each read, protects the result, and refuses writes. */
  accessor(get: Method | undefined): PropertyDescriptor {
    const { protect } = this;
    return {
      get(): unknown {
        return protect(get?.call(this));
      },
      set: this.refuse,
    };
  }

  /** Like {@link accessor}, for a class instance's own getter, which may use private state, as an error's `stack` does. */
  ownAccessor(get: Method | undefined): PropertyDescriptor {
    return this.accessor(PRIVATE_STATE.test(`${get}`) ? onOriginal(get!) : get);
  }

  /**
   * Hides each inherited hazard behind a guard on the instance itself. One shared prototype with the guards would be far
   * quicker, above all for a Date with its sixteen setters. But Node 20's `assert.deepStrictEqual` compares prototypes,
   * so a protected Date would no longer equal the Date that it was made from.
   */
  shadowInherited(instance: object): void {
    const hazards = hazardsOf(instance);
    let guards = this.#byHazards.get(hazards);
    if (!guards) {
      guards = Array.from(hazards, ([name, hazard]) => ({ name, guard: this.#guardOf(hazard) }));
      this.#byHazards.set(hazards, guards);
    }
    const own = Object.getOwnPropertyNames(instance);
    for (const { name, guard } of guards) {
      const mayHaveIt = own.length > 0 || typeof name === 'symbol';
      if (!mayHaveIt || !Object.hasOwn(instance, name)) Object.defineProperty(instance, name, guard);
    }
  }

  #guardOf({ kind, member, isPrivate }: Hazard): PropertyDescriptor {
    const safe = isPrivate ? onOriginal(member!) : member;
    if (kind === 'accessor') return this.accessor(safe);
    // The engine keeps a getter with the object's shape, while each value would make the object itself grow.
    return kind === 'writer' ? { get: () => this.refuse } : { value: safe };
  }
}
