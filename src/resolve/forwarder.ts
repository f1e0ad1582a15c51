import { scopeFor } from '../context/active-scope.js';
import { currentFrame } from '../context/frames.js';
import { inContext, warnOnce } from '../errors.js';
import { nameOf, type Id } from '../keys/key.js';
import type { Part } from '../keys/path.js';
import { ancestorAt, isWithin } from '../model/scopes.js';
import type { Plan, Reader, ScopeState, Shape } from '../model/records.js';
import { liveShapeOf, shapeOf } from '../model/shapes.js';
import { isSupplied, sourceOf } from '../model/sources.js';
import { isProtected, markProtected, unwrapFacade } from '../readonly/index.js';
import type { Members, Method } from '../readonly/kinds.js';
import type { Links } from './making.js';
import { readerIn } from './read.js';

/**
 * What a scope injects in the place of a `followScope` service. Each use of it reads the key anew, just as a field of an
 * object that the scope owns would.
 */
export function forwarderOf(owner: ScopeState, key: Id, links: Links): object {
  let forwarder = owner.forwarders?.get(key);
  if (!forwarder) {
    const handler = new ServiceForwarding(owner, { key, steps: [] }, links);
    forwarder = markProtected(new Proxy(mayBeFunction(owner, key, links) ? () => {} : {}, handler));
    (owner.forwarders ??= new Map()).set(key, forwarder);
  }
  return forwarder;
}

/** `get` gives the value of the scope that is asked. Inside a transaction that is the pool, which is rarely what was meant. */
export function warningOfOverlay(key: Id, plan: Plan): Plan {
  return (build) => {
    const active = currentFrame()?.scope;
    const nearest = active && isWithin(active, build.scope) && sourceOf(shapeOf(active), key).layers.at(-1);
    if (
      nearest &&
      nearest.depth > build.scope.depth &&
      ancestorAt(active, nearest.depth).kind === 'overlay'
    ) {
      const name = nameOf(key);
      warnOnce(
        `get(${name}) was called on an outer scope while withOverrides() overrides ${name}, so it gave the outer value. ` +
          `For the value of the moment, inject ${name} or call readSingleton(${name}).`,
      );
    }
    return plan(build);
  };
}

const CURRENT = Symbol();

/** The value that a forwarding object stands for at this moment. Any other value comes back as it is. */
export function behindForwarder(value: unknown): unknown {
  return isProtected(value) && unwrapFacade(value) === value ? ((value as Members)[CURRENT] ?? value) : value;
}

/** A Proxy can be called only if it was made so, and some clients, such as knex, are functions. */
function mayBeFunction(owner: ScopeState, key: Id, links: Links): boolean {
  const source = sourceOf(shapeOf(owner), key);
  if (source.declared!.binding.type === 'Instance') return false;
  if (!isSupplied(source)) return true;
  try {
    return typeof readerIn(owner, { key, steps: [] }, links).read(owner) === 'function';
  } catch {
    // The service is not loaded yet. A use that comes too early reports that.
    return true;
  }
}

/** Sends every operation on a Proxy to whatever `current` gives at that moment. */
abstract class Forwarding implements ProxyHandler<object> {
  abstract current(): Members;

  get(_: object, name: string | symbol): unknown {
    return this.current()[name];
  }

  apply(_: object, self: unknown, args: unknown[]): unknown {
    return Reflect.apply(this.current() as unknown as Method, self, args);
  }

  construct(_: object, args: unknown[]): object {
    return Reflect.construct(this.current() as unknown as Method, args) as object;
  }

  set(_: object, name: string | symbol, value: unknown): boolean {
    return Reflect.set(this.current(), name, value);
  }

  has(_: object, name: string | symbol): boolean {
    return name in this.current();
  }

  deleteProperty(_: object, name: string | symbol): boolean {
    return Reflect.deleteProperty(this.current(), name);
  }

  defineProperty(_: object, name: string | symbol, descriptor: PropertyDescriptor): boolean {
    return Reflect.defineProperty(this.current(), name, descriptor);
  }

  ownKeys(): (string | symbol)[] {
    return Reflect.ownKeys(this.current());
  }

  getOwnPropertyDescriptor(_: object, name: string | symbol): PropertyDescriptor | undefined {
    const descriptor = Reflect.getOwnPropertyDescriptor(this.current(), name);
    // A Proxy may report a member that its target lacks only as a configurable one.
    return descriptor && { ...descriptor, configurable: true };
  }

  getPrototypeOf(): object | null {
    return Reflect.getPrototypeOf(this.current());
  }

  setPrototypeOf(): boolean {
    return false;
  }

  preventExtensions(): boolean {
    return false;
  }
}

class ServiceForwarding extends Forwarding {
  #shape: Shape | undefined;
  #reader: Reader | undefined;
  #methods: Map<string | symbol, MethodForwarding> | undefined;

  constructor(
    private readonly owner: ScopeState,
    private readonly part: Part,
    private readonly links: Links,
  ) {
    super();
  }

  current(): Members {
    const { key } = this.part;
    try {
      const scope = scopeFor(this.owner, undefined, key)!;
      if (liveShapeOf(scope) !== this.#shape) {
        this.#reader = readerIn(scope, this.part, this.links);
        this.#shape = shapeOf(scope);
      }
      return this.#reader!.read(scope) as Members;
    } catch (error) {
      throw inContext(error, `The injected ${nameOf(key)} was used`);
    }
  }

  override has(target: object, name: string | symbol): boolean {
    return name !== 'then' && super.has(target, name);
  }

  override get(_: object, name: string | symbol): unknown {
    // Otherwise each `await` of the forwarding object would be a use of the service.
    if (name === 'then') return undefined;
    const service = this.current();
    if (name === CURRENT) return service;
    const member = service[name] as Method;
    if (typeof member !== 'function' || name === 'constructor') return member;

    // A method may be put aside and called later, so it forwards too.
    let method = this.#methods?.get(name);
    if (!method) (this.#methods ??= new Map()).set(name, (method = new MethodForwarding(this, name, member)));
    return method.readFrom(service, member);
  }
}

class MethodForwarding extends Forwarding {
  readonly #method: object;
  /** What the last read found. Mostly the call follows at once, and need not look the member up again. */
  #service: Members | undefined;
  #member: Method | undefined;

  constructor(
    private readonly holder: ServiceForwarding,
    private readonly name: string | symbol,
    first: Method,
  ) {
    super();
    // A bound function can be called and constructed, and has no member that a Proxy must report as it is.
    this.#method = new Proxy(function () {}.bind(undefined), this);
    if (Object.hasOwn(first, 'prototype')) return;

    // A call through a Proxy is slow, so what cannot be constructed gets a real function, which inherits from the Proxy.
    const method = (...args: unknown[]): unknown => {
      const service = holder.current();
      return Reflect.apply(this.#memberOf(service), service, args);
    };
    for (const own of ['name', 'length']) Reflect.deleteProperty(method, own);
    this.#method = Object.setPrototypeOf(method, this.#method) as object;
  }

  readFrom(service: Members, member: Method): object {
    this.#service = service;
    this.#member = member;
    return this.#method;
  }

  #memberOf(service: Members): Method {
    const member = service === this.#service ? this.#member! : (service[this.name] as Method);
    this.#service = this.#member = undefined;
    return member;
  }

  current(): Members {
    return this.holder.current()[this.name] as Members;
  }

  override apply(_: object, __: unknown, args: unknown[]): unknown {
    const service = this.holder.current();
    return Reflect.apply(this.#memberOf(service), service, args);
  }
}
