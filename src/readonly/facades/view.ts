import type { Members, Method } from '../kinds.js';
import { isProtected } from '../mark.js';
import { refuseServiceWrite } from '../refusals.js';

const INSPECT = Symbol.for('nodejs.util.inspect.custom');

/**
 * The target of a view's Proxy. The original cannot be that, because a Proxy may not differ from a frozen member of its
 * target. A stand-in only decides whether the view is an array, and whether it can be called or constructed.
 */
function standInFor(original: object): object {
  if (typeof original === 'function') return Function.prototype.bind.call(original, undefined);
  return Array.isArray(original) ? [] : {};
}

/** Handles a Proxy that forwards every read to an object and refuses every write. A subclass says what a read gives. */
export abstract class View implements ProxyHandler<object> {
  readonly proxy: object;
  #likeness: Members | undefined;

  constructor(
    readonly original: object,
    standIn = standInFor(original),
  ) {
    // Node prints the target of a Proxy, and asks no trap.
    (standIn as Members)[INSPECT] = () => this.printed();
    // The engine looks the trap up at every read, and finds an own member sooner than an inherited one.
    Object.assign(this, { get: (this as View).get });
    this.proxy = new Proxy(standIn, this);
  }

  abstract get(standIn: unknown, name: string | symbol): unknown;

  has(_: unknown, name: string | symbol): boolean {
    return name in this.original;
  }

  ownKeys(): (string | symbol)[] {
    return Reflect.ownKeys(this.original);
  }

  getPrototypeOf(): object | null {
    return Object.getPrototypeOf(this.original);
  }

  getOwnPropertyDescriptor(standIn: object, name: string | symbol): PropertyDescriptor | undefined {
    const own = this.ownMember(name);
    if (!own) return undefined;
    const { enumerable } = own;
    const get = (): unknown => this.get(standIn, name);
    const isHeld = 'value' in own;
    if (isHeld && !own.configurable) {
      // `promisify` copies a function's permanent `prototype`. A Proxy may call permanent only what its target has.
      const permanent = { value: get(), writable: true, enumerable, configurable: false };
      Object.defineProperty(standIn, name, permanent);
      return permanent;
    }
    // `Object.keys` asks for every descriptor, and must neither call getters nor copy data.
    const isCheap = isHeld && (typeof own.value !== 'object' || !own.value);
    return {
      ...(isCheap ? { value: get(), writable: true } : { get, set: this.refuse }),
      enumerable,
      configurable: true,
    };
  }

  apply(_: unknown, self: unknown, args: unknown[]): unknown {
    return Reflect.apply(this.original as Method, self, args);
  }

  construct(_: unknown, args: unknown[], newTarget: object): object {
    const type = newTarget === this.proxy ? this.original : newTarget;
    return Reflect.construct(this.original as Method, args, type as Method);
  }

  set(_: unknown, name: string | symbol, value: unknown, receiver: unknown): boolean {
    // An object that inherits from the view may have members of its own.
    if (!this.isInheritedBy(receiver)) this.refuse();
    return Reflect.set(Object.create(null), name, value, receiver);
  }

  defineProperty(): boolean {
    return this.refuse();
  }

  deleteProperty(): boolean {
    return this.refuse();
  }

  setPrototypeOf(): boolean {
    return this.refuse();
  }

  preventExtensions(): boolean {
    return this.refuse();
  }

  /** Whether a reader's own object or class inherits from the view. */
  isInheritedBy(value: unknown): boolean {
    return !isProtected(value) && Object.prototype.isPrototypeOf.call(this.proxy, value as object);
  }

  protected refuse(this: unknown): never {
    return refuseServiceWrite();
  }

  /** Describes a member that the view lists as its own. */
  protected ownMember(name: string | symbol): PropertyDescriptor | undefined {
    return Object.getOwnPropertyDescriptor(this.original, name);
  }

  /** What Node prints for the view: an object of the same class, with what readers see. */
  protected printed(): object {
    // It is always the same object, so that Node recognises a cycle. The class's own way to print would fail on it.
    const likeness = (this.#likeness ??= Object.create(this.getPrototypeOf(), { [INSPECT]: {} }) as Members);
    for (const name of Object.keys(likeness)) delete likeness[name];
    for (const name of Object.keys(this.proxy)) {
      const get = (): unknown => this.get(undefined, name);
      const shown = this.ownMember(name)!.get ? { get } : { value: get() };
      Object.defineProperty(likeness, name, { ...shown, enumerable: true, configurable: true });
    }
    return likeness;
  }
}
