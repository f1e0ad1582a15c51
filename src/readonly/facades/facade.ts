import { isExempt, isImmutable, needsNoView } from '../exempt.js';
import { Guards } from '../data/guards.js';
import { HandBack } from './hand-back.js';
import {
  isClass,
  isObject,
  isPromise,
  nativeNameOf,
  prototypesOf,
  sourceOf,
  tagOf,
  type Members,
  type Method,
} from '../kinds.js';
import { isProtected, markProtected } from '../mark.js';
import { BoundMethods, type Changing } from '../members.js';
import { refuseServiceWrite } from '../refusals.js';
import { Snapshots } from '../data/snapshots.js';
import { View } from './view.js';

type Name = string | symbol;

/**
 * The language's own methods that are not bound to the original. Bound, `facade.save.call(x)` would run the real method on
 * `x` and not on the service, and `__defineGetter__` would write to the service.
 */
const GENERIC_METHODS = ['call', 'apply', 'bind', '__defineGetter__', '__defineSetter__'];

const PROMISIFIED = Symbol.for('nodejs.util.promisify.custom');

const servicesByFacade = new WeakMap<object, Service>();

/** Sends readers' calls of some of a service's methods through `call`, which must call the method in its turn. */
export interface Around {
  readonly names: readonly Name[];
  /** Receives the real method, the real service, and the arguments as the service should see them. */
  readonly call: (method: Method, self: unknown, args: unknown[]) => unknown;
}

/** Gives what readers see of a service: a view of all its members, or of those in `expose`. */
export function facadeOf(service: object, expose?: readonly Name[], around?: Around): object {
  return new Service(service, expose, around).facade;
}

/** Gives the real service behind a facade, even behind the facade of a facade. Any other value comes back as it is. */
export function unwrapFacade(value: unknown): unknown {
  const service = serviceBehind(value);
  return service ? unwrapFacade(service.original) : value;
}

/** Gives the record of the service behind a facade, and nothing for any other value. */
export function serviceBehind(value: unknown): Service | undefined {
  return servicesByFacade.get(value as object);
}

/** One service, with the views and snapshots that its readers have been given, so that each part has only one. */
export class Service implements Changing {
  readonly facade: object;
  readonly handBack: HandBack;
  readonly #view: ServiceView;
  readonly #views = new WeakMap<object, object>();
  readonly #promises = new WeakMap<object, object>();
  readonly #methods = new BoundMethods();
  /** Kept apart from `#methods`, because one function may have two names of which `around` lists only one. */
  readonly #interceptedMethods = new BoundMethods();
  readonly #snapshots = new Snapshots(
    {
      guards: new Guards((value) => this.protect(value), refuseServiceWrite),
      known: (object) => this.#views.get(object),
      substitute: (object) => this.#standInFor(object),
      gettersOnSource: true,
    },
    (copy, source) => this.handBack.note(copy, source),
  );

  constructor(
    readonly original: object,
    readonly expose: readonly Name[] | undefined,
    readonly around?: Around,
  ) {
    this.handBack = new HandBack(original);
    this.#view = expose ? new ExposedView(original, this) : new ServiceView(original, this);
    this.facade = this.#open(original, this.#view.proxy);
    this.#views.set(original, this.facade);
    servicesByFacade.set(this.facade, this);
  }

  /** What readers see of a value that the service holds: a snapshot of data, and a view of anything else. */
  protect(value: unknown): unknown {
    if (!isObject(value)) return value;
    const view = this.#views.get(value);
    if (view) return view;
    if (typeof value !== 'function') return this.#snapshots.of(value);
    // This function is an element of a list or the like, and no method. It needs a view only if it has members to protect.
    return Object.keys(value).length && !isLeftAlone(value) ? this.#viewOf(value) : value;
  }

  /** Reads a member of the facade, without the cost of its Proxy. */
  member(name: Name): unknown {
    return this.#view.get(undefined, name);
  }

  canEnter(object: object, step: string): boolean {
    return object !== this.original || (this.expose?.includes(step) ?? true);
  }

  /** What readers see of a function that is a member of `holder`. */
  methodOf(method: Method, holder: ServiceView, name: Name): unknown {
    const { around } = this;
    if (around && holder === this.#view && around.names.includes(name)) {
      return this.#interceptedMethods.of(method, holder.original, () =>
        this.#open(method, new InterceptedMethod(method, this, holder, around.call).proxy),
      );
    }
    if (method === this.original) return this.facade;
    return this.#methods.of(method, holder.original, () =>
      isLeftAlone(method) ? method : this.#open(method, new ServiceView(method, this, holder).asMethod()),
    );
  }

  /** What a method returns is not protected. But if it is a part that has a view already, the reader gets that view. */
  conceal(result: unknown): unknown {
    return this.#views.get(result as object) ?? result;
  }

  /** What readers see of a part that has methods, and so cannot be copied. */
  #standInFor(object: object): object {
    if (needsNoView(object)) return object;
    // `#promiseFor` calls `then` and gives a new promise. A subclass might start work at that call, and an extra member
    // such as `cancel` would be lost, so those promises get a view.
    const isOrdinaryPromise =
      isPromise(object) && prototypesOf(object).length === 1 && !Object.keys(object).length;
    return isOrdinaryPromise ? this.#promiseFor(object) : this.#viewOf(object);
  }

  #viewOf(object: object): object {
    const view = this.#open(object, new ServiceView(object, this).proxy);
    this.#views.set(object, view);
    return view;
  }

  /** A promise such as `client.ready` often resolves to the service itself. Readers get one that resolves to the facade. */
  #promiseFor(promise: Promise<unknown>): object {
    if (!this.#promises.has(promise)) {
      const chained = promise.then((result) => this.conceal(result));
      // Merely reading the property must not turn a failure that the service handles into an unhandled one.
      chained.catch(() => {});
      this.#promises.set(promise, this.#open(promise, chained));
    }
    return this.#promises.get(promise)!;
  }

  /** Registers a view that is about to be given to a reader. */
  #open(original: object, view: object): object {
    this.handBack.note(view, original);
    return markProtected(view);
  }
}

/** Whether a function is handed on without a view. A class is, because readers compare it by identity and extend it. */
function isLeftAlone(fn: object): boolean {
  return isProtected(fn) || isExempt(fn) || isClass(fn) || GENERIC_METHODS.includes(nativeNameOf(fn)!);
}

/** The view of a service, or of an object or a method in it. */
class ServiceView extends View {
  readonly #isAsync: boolean;
  /** The method that was read last, and its view, so that repeated calls of one method skip the look-up. */
  #method: unknown;
  #methodName: Name | undefined;
  #methodView: unknown;

  constructor(
    original: object,
    protected readonly service: Service,
    /** The view of the object that a method is bound to. */
    private readonly holder?: ServiceView,
    standIn?: object,
  ) {
    super(original, standIn);
    this.#isAsync = tagOf(original) === 'AsyncFunction';
  }

  get(_: unknown, name: Name): unknown {
    const member = (this.original as Members)[name];
    if (member === this.#method && name === this.#methodName) return this.#methodView;
    if (!isObject(member) || this.#mustBeReal(name, member)) return member;
    if (typeof member !== 'function') return this.service.protect(member);
    this.#methodView = this.service.methodOf(member, this, name);
    this.#method = member;
    this.#methodName = name;
    return this.#methodView;
  }

  /**
   * Gives the function that readers call. Calling through a Proxy would double the cost of a call, so an ordinary method
   * gets a real function, whose prototype is the view. A method with members of its own, or a constructor, gets the view.
   */
  asMethod(): object {
    const isBare = Reflect.ownKeys(this.original).every((name) => name === 'length' || name === 'name');
    // A constructor shows by its `prototype` member. A bound one lacks that, and shows only by its native source.
    if (!isBare || sourceOf(this.original).includes('[native code]')) return this.proxy;
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- `this` in the method is its caller.
    const view = this;
    const { handBack } = this.service;
    const [original, self] = [this.original as Method, this.holder!.original];
    const { method } = {
      method(...args: unknown[]): unknown {
        let isSimple = typeof this !== 'function';
        for (let index = 0; index < args.length; index++) isSimple &&= !handBack.mayRestore(args[index]);
        // If `args` is only passed to `Reflect.apply`, the engine never allocates it, which halves the cost of a call.
        // That is why the other branch passes a copy.
        return isSimple
          ? view.#finish(Reflect.apply(original, self, args))
          : view.apply(undefined, this, [...args]);
      },
    };
    const { length, name } = original;
    Object.defineProperties(method, { length: { value: length }, name: { value: name } });
    return Object.freeze(Object.setPrototypeOf(markProtected(method), this.proxy));
  }

  override apply(_: unknown, caller: unknown, args: unknown[]): unknown {
    const { holder } = this;
    // A static method runs on the subclass that it was called on.
    const isBound = holder && !(typeof caller === 'function' && holder.isInheritedBy(caller));
    const self = isBound ? holder.original : caller;
    return this.#finish(this.invoke(self, this.service.handBack.restoreAll(args)));
  }

  protected invoke(self: unknown, args: unknown[]): unknown {
    const { around, original } = this.service;
    // A service that is itself a function, as a limiter may be, has no name by which `around` could list that call.
    if (around && this.original === original) return around.call(original as Method, self, args);
    return Reflect.apply(this.original as Method, self, args);
  }

  override construct(_: unknown, args: unknown[], newTarget: object): object {
    return this.#conceal(super.construct(_, this.service.handBack.restoreAll(args), newTarget)) as object;
  }

  /** Node may print the original, except with `expose`: then any part could lead back to the service's hidden members. */
  protected override printed(): object {
    return this.service.expose && !this.holder ? super.printed() : this.original;
  }

  /**
   * Puts views in the place of originals in a method's result. For a promise that takes a `then`, which is safe only on
   * the new promise of an async function. Any other promise may be compared by identity, or start work at `then`.
   */
  #finish(result: unknown): unknown {
    return this.#isAsync && isPromise(result) ? this.#concealLater(result) : this.#conceal(result);
  }

  /** This is not inside `#finish`, because a closure there would cost every call an allocation. */
  #concealLater(promise: Promise<unknown>): Promise<unknown> {
    return promise.then((result) => this.#conceal(result));
  }

  #conceal(result: unknown): unknown {
    if (!isObject(result)) return result;
    return result === this.holder?.original ? this.holder.proxy : this.service.conceal(result);
  }

  /**
   * Whether a member is handed over without a view. `instanceof` and `extends` need the real constructor and prototype,
   * and `promisify` writes to the function that it finds under its symbol.
   */
  #mustBeReal(name: Name, member: object): boolean {
    if (name === PROMISIFIED) return true;
    if (name === 'constructor') return typeof member === 'function';
    if (name === 'prototype') return typeof this.original === 'function';
    return name === '__proto__' && member === this.getPrototypeOf();
  }
}

/** The view of a method that {@link Around} lists. */
class InterceptedMethod extends ServiceView {
  constructor(
    method: Method,
    service: Service,
    holder: ServiceView,
    private readonly call: Around['call'],
  ) {
    super(method, service, holder);
  }

  protected override invoke(self: unknown, args: unknown[]): unknown {
    return this.call(this.original as Method, self, args);
  }
}

/** The view of a service with `expose`. It has the exposed members, and those that every object or function has. */
class ExposedView extends ServiceView {
  readonly #exposed = new Set(this.service.expose);
  readonly #inherited = typeof this.original === 'function' ? Function.prototype : Object.prototype;
  readonly #forwarded = new Set<Name>([
    ...this.#exposed,
    ...['constructor', Symbol.toStringTag],
    ...(typeof this.original === 'function' ? ['length', 'name', 'prototype', Symbol.hasInstance] : []),
  ]);

  constructor(original: object, service: Service) {
    // The view of an array is no array here, since an array cannot hide its length and would seem full of holes.
    super(original, service, undefined, Array.isArray(original) ? {} : undefined);
  }

  override get(_: unknown, name: Name): unknown {
    // Node keeps the native handle of a crypto key under a symbol, and aborts the process if the handle is missing.
    const isForwarded = this.#forwarded.has(name) || (typeof name === 'symbol' && isImmutable(this.original));
    return isForwarded ? super.get(_, name) : Reflect.get(this.#inherited, name, this.proxy);
  }

  override has(_: unknown, name: Name): boolean {
    return this.#exposed.has(name) || name in this.#inherited;
  }

  override ownKeys(): Name[] {
    return [...this.#exposed];
  }

  protected override ownMember(name: Name): PropertyDescriptor | undefined {
    if (!this.#exposed.has(name)) return undefined;
    const holder = [this.original, ...prototypesOf(this.original)].find((each) => Object.hasOwn(each, name));
    return {
      ...(holder && Object.getOwnPropertyDescriptor(holder, name)),
      enumerable: true,
      configurable: true,
    };
  }
}
