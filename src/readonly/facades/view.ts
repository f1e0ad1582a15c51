import type { Members, Method } from '../kinds.js';
import { isProtected } from '../mark.js';
import { refuseServiceWrite } from '../refusals.js';

const INSPECT = Symbol.for('nodejs.util.inspect.custom');

/**
 * Makes the target of a view's Proxy. The original cannot be the target: a Proxy must give the real value for a frozen
 * member of its target, and a view gives a protected one. The stand-in only decides whether the view is an array, and
 * whether it can be called or constructed.
 */
function standInFor(original: object): object {
  if (typeof original === 'function') return Function.prototype.bind.call(original, undefined);
  return Array.isArray(original) ? [] : {};
}

/** A view is a Proxy that forwards reads to an object and refuses writes. A subclass says what each read gives. */
export abstract class View implements ProxyHandler<object> {
  readonly proxy: object;
  #likeness: Members | undefined;

  constructor(
    readonly original: object,
    standIn = standInFor(original),
  ) {
    // `console.log` looks at the target of a Proxy and bypasses the traps, so the target must know what to print.
    (standIn as Members)[INSPECT] = () => this.printed();
    // The engine looks up the `get` trap at every read, and finds an own member sooner than an inherited one.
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
      // `promisify` copies a function's descriptors, and needs that of `prototype` to be non-configurable. A Proxy may
      // describe a member in that way only if its target has the same member.
      const permanent = { value: get(), writable: true, enumerable, configurable: false };
      Object.defineProperty(standIn, name, permanent);
      return permanent;
    }
    // `Object.keys` asks for every descriptor. So that it runs no getter and copies no data, those are described lazily.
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
    // This trap also sees assignments to a reader's object that inherits from the view. Those go to that object.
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
    // The likeness is reused, so that Node recognises a cycle. It hides the class's custom inspect method, which would
    // fail without the private state of a real instance.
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
