import { BUILTIN_WRITER, isBuiltin } from './builtins.js';
import { prototypesOf, tagOf, type Method } from '../kinds.js';
import { originalOf } from '../mark.js';

/** Source text that reaches state no copy can have: #private members, compiled or not, and native slots. */
const PRIVATE_STATE = /\.#|#\w+ in |\.get\(this\)|private\w*\(this\b|\[native code\]/i;

/** Makes a member of a copy run on the original, which alone has the private state. */
function onOriginal(member: Method): Method {
  return function (this: unknown, ...args) {
    const original = originalOf(this);
    const result = member.apply(original, args.map(originalOf));
    return result === original ? this : result;
  };
}

/** An inherited member that freezing does not make safe. */
interface Hazard {
  readonly kind: 'accessor' | 'method' | 'writer';
  readonly member: Method | undefined;
  readonly isPrivate: boolean;
}

const hazardsByPrototype = new WeakMap<object, Map<PropertyKey, Hazard>>();

/** Finds what an instance inherits that could change it, leak its insides, or fail on a copy of it. */
export function hazardsOf(instance: object): Map<PropertyKey, Hazard> {
  const nearest = Object.getPrototypeOf(instance) as object;
  let hazards = hazardsByPrototype.get(nearest);
  if (hazards) return hazards;

  hazardsByPrototype.set(nearest, (hazards = new Map()));
  let baseIsPrivate = false;
  for (const prototype of prototypesOf(instance).reverse()) {
    if (Array.isArray(prototype)) continue;
    const builtin = isBuiltin(instance) && prototype.constructor.name === tagOf(instance);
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

/** Makes the properties that go on protecting a frozen object when it is used. */
export class Guards {
  readonly #inherited = new WeakMap<Hazard, PropertyDescriptor>();

  constructor(
    /** Protects what a getter returns. */
    readonly protect: (value: unknown) => unknown,
    readonly refuse: () => never,
  ) {}

  /** An accessor that stays live, protects what it returns, and refuses writes. */
  accessor(get: Method | undefined): PropertyDescriptor {
    const { protect } = this;
    return {
      get(): unknown {
        return protect(get?.call(this));
      },
      set: this.refuse,
    };
  }

  /** Like {@link accessor}, for an instance's own accessor, which may be native, as an error's `stack` is. */
  ownAccessor(get: Method | undefined): PropertyDescriptor {
    return this.accessor(PRIVATE_STATE.test(`${get}`) ? onOriginal(get!) : get);
  }

  /**
   * Shadows the hazards that an instance inherits. The guards go on the instance, not on a new prototype, so that strict
   * deep equality still sees the same class.
   */
  shadowInherited(instance: object): void {
    for (const [name, hazard] of hazardsOf(instance)) {
      if (!this.#inherited.has(hazard)) this.#inherited.set(hazard, this.#guardOf(hazard));
      if (!Object.hasOwn(instance, name)) Object.defineProperty(instance, name, this.#inherited.get(hazard)!);
    }
  }

  #guardOf({ kind, member, isPrivate }: Hazard): PropertyDescriptor {
    const safe = isPrivate ? onOriginal(member!) : member;
    if (kind === 'accessor') return this.accessor(safe);
    return { value: kind === 'writer' ? this.refuse : safe };
  }
}
