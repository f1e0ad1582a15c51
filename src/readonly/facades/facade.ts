import { looksLikeData } from '../data/data.js';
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
import { isProtected, markProtected, reserveMark } from '../mark.js';
import { BoundMethods, type Changing } from '../members.js';
import { refuseServiceWrite } from '../refusals.js';
import { Snapshots } from '../data/snapshots.js';
import { View } from './view.js';

type Name = string | symbol;

/** The language's own methods that must run on the view: on the original they would undo a binding, or write. */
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

/** The service behind a facade. */
export function serviceBehind(value: unknown): Service | undefined {
  return servicesByFacade.get(value as object);
}

/** One service, and all that its readers have been given of it. */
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
      substitute: (object) => this.#unlessData(object),
      gettersOnSource: true,
    },
    (copy, source) => this.handBack.note(copy, source),
  );

  constructor(
    readonly original: object,
    readonly expose: readonly Name[] | undefined,
    private readonly around?: Around,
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
    // A function in a list is no method. Unless it has state to protect, it keeps its identity.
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

  /** What a method returns is the reader's own, unless readers know it by a view. */
  conceal(result: unknown): unknown {
    return this.#views.get(result as object) ?? result;
  }

  #unlessData(object: object): object | undefined {
    if (this.#views.has(object)) return this.#views.get(object);
    if (looksLikeData(object)) return undefined;
    if (needsNoView(object)) return object;
    // A subclass of Promise may start work in `then`, and a promise with a `cancel` would lose it.
    const isOrdinaryPromise =
      isPromise(object) && prototypesOf(object).length === 1 && !Object.keys(object).length;
    return isOrdinaryPromise ? this.#promiseFor(object) : this.#viewOf(object);
  }

  #viewOf(object: object): object {
    const view = this.#open(object, new ServiceView(object, this).proxy);
    this.#views.set(object, view);
    return view;
  }

  /** A promise in a property may hold the service, as a `ready` often does. */
  #promiseFor(promise: Promise<unknown>): object {
    if (!this.#promises.has(promise)) {
      const chained = promise.then((result) => this.conceal(result));
      // Merely reading the property must not turn a failure that the service handles into an unhandled one.
      chained.catch(() => {});
      this.#promises.set(promise, this.#open(promise, chained));
    }
    return this.#promises.get(promise)!;
  }

  #open(original: object, view: object): object {
    this.handBack.note(view, original);
    return markProtected(view);
  }
}

/** A class is compared by identity and extended, so it is handed on as it is. */
function isLeftAlone(fn: object): boolean {
  return isProtected(fn) || isExempt(fn) || isClass(fn) || GENERIC_METHODS.includes(nativeNameOf(fn)!);
}

/** The view of a service, or of an object or a method in it. */
class ServiceView extends View {
  readonly #isAsync: boolean;
  /** The method that was read last, and its view. It spares a run of calls the look-up. */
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
   * A call through a Proxy costs as much as all the rest. So a method that has no members and cannot be constructed is a
   * real function, which inherits from its view whatever else may be asked of it.
   */
  asMethod(): object {
    const isBare = Reflect.ownKeys(this.original).every((name) => name === 'length' || name === 'name');
    // A bound function has no prototype, yet may be a constructor.
    if (!isBare || sourceOf(this.original).includes('[native code]')) return this.proxy;
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- `this` in the method is its caller.
    const view = this;
    const { handBack } = this.service;
    const [original, self] = [this.original as Method, this.holder!.original];
    const { method } = {
      method(...args: unknown[]): unknown {
        let isSimple = typeof this !== 'function';
        for (let index = 0; index < args.length; index++) isSimple &&= !handBack.mayRestore(args[index]);
        // With nothing to hand back the list goes nowhere else, and the engine need not make it. That halves the cost.
        return isSimple
          ? view.#finish(Reflect.apply(original, self, args))
          : view.apply(undefined, this, [...args]);
      },
    };
    const { length, name } = original;
    Object.defineProperties(method, { length: { value: length }, name: { value: name } });
    reserveMark(method);
    return Object.freeze(Object.setPrototypeOf(method, this.proxy));
  }

  override apply(_: unknown, caller: unknown, args: unknown[]): unknown {
    const { holder } = this;
    // A static method runs on the subclass that it was called on.
    const isBound = holder && !(typeof caller === 'function' && holder.isInheritedBy(caller));
    return this.#finish(
      this.invoke(isBound ? holder.original : caller, this.service.handBack.restoreAll(args)),
    );
  }

  protected invoke(self: unknown, args: unknown[]): unknown {
    return Reflect.apply(this.original as Method, self, args);
  }

  override construct(_: unknown, args: unknown[], newTarget: object): object {
    return this.#conceal(super.construct(_, this.service.handBack.restoreAll(args), newTarget)) as object;
  }

  /** With `expose`, any part may lead back to the service and print what is hidden. */
  protected override printed(): object {
    return this.service.expose && !this.holder ? super.printed() : this.original;
  }

  /** Only an async function's promise is sure to be new. Any other may be stored, handled already, or lazy. */
  #finish(result: unknown): unknown {
    return this.#isAsync && isPromise(result) ? this.#concealLater(result) : this.#conceal(result);
  }

  /** It stands apart because a closure in `#finish` would cost every call an allocation. */
  #concealLater(promise: Promise<unknown>): Promise<unknown> {
    return promise.then((result) => this.#conceal(result));
  }

  #conceal(result: unknown): unknown {
    if (!isObject(result)) return result;
    return result === this.holder?.original ? this.holder.proxy : this.service.conceal(result);
  }

  /** `instanceof`, `extends` and checks of a class need the real constructor and prototype. `promisify` writes to its result. */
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

/** The view of a service with `expose`. It has those members, and what any object or function of its class has. */
class ExposedView extends ServiceView {
  readonly #exposed = new Set(this.service.expose);
  readonly #inherited = typeof this.original === 'function' ? Function.prototype : Object.prototype;
  readonly #forwarded = new Set<Name>([
    ...this.#exposed,
    ...['constructor', Symbol.toStringTag],
    ...(typeof this.original === 'function' ? ['length', 'name', 'prototype', Symbol.hasInstance] : []),
  ]);

  constructor(original: object, service: Service) {
    // An array could not hide its length, and would look full of holes.
    super(original, service, undefined, Array.isArray(original) ? {} : undefined);
  }

  override get(_: unknown, name: Name): unknown {
    // Node finds a key's handle under a symbol, and aborts if it is missing.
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
