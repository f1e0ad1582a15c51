import type { AnyFunction, Collection, DeepReadonly, Primitive } from './deep-readonly.js';
import type { Key, ValueOf } from './key.js';

/** What may stand in for a `T`: a `T`, a read-only `T` that was read earlier, or a test double. */
export type Override<T> = T | Double<T>;

/** The public members of `T`, where any function may be a bare `jest.fn()`. */
export type Double<T> = unknown extends T
  ? T
  : T extends Primitive | Date
    ? T
    : T extends AnyFunction
      ? T | UntypedMock
      : T extends Collection
        ? DeepReadonly<T>
        : { readonly [K in keyof T]: Double<T[K]> };

/**
 * A mock that was given no type. It returns `unknown`, so it would fit only functions that return nothing.
 * A typed mock does not match this, and is checked as the function it claims to be.
 */
interface UntypedMock {
  mockReturnValue: (value: unknown) => unknown;
}

/** The arguments that a factory receives for its `inject` list. */
type Injected<Keys extends readonly Key[]> = { -readonly [I in keyof Keys]: DeepReadonly<ValueOf<Keys[I]>> };

/**
 * Keeps the compiler from inferring the `inject` list from a factory's parameters. `NoInfer` would do that too, but a factory
 * could then not leave out the parameters that it has no use for.
 */
type ParameterList<Values> = Values extends infer List extends readonly unknown[] ? List : never;

type Factory<Keys extends readonly Key[], T> = (...values: ParameterList<Injected<Keys>>) => T | Later<T>;

/**
 * A `PromiseLike<T>` that stays out of sight while `T` is being inferred. Otherwise the compiler would infer the type
 * arguments of a call such as `pino()` from it, and give the logger a level called `then`.
 */
type Later<T, Each = T> = Each extends unknown ? PromiseLike<T> : never;

interface FactoryOptions<Keys extends readonly Key[]> {
  /** The keys whose values the factory receives, in order. */
  readonly inject?: Keys;
}

/** A class, even one whose constructor is private, like luxon's, or that can be called too, like decimal.js's. */
export type AnyClass = NewableFunction | CallableFunction;

export interface DataOptions<Keys extends readonly Key[] = readonly Key[]> extends FactoryOptions<Keys> {
  /**
   * Classes whose instances are trusted not to change, and so are neither frozen nor copied. It is for libraries that
   * cache on first use, and holds for overrides of the key too.
   */
  readonly immutable?: readonly AnyClass[];
}

interface ScopedServiceOptions<Service> {
  /** Closes the real service. The default is its `Symbol.asyncDispose`, `Symbol.dispose` or `dispose` method. */
  readonly dispose?: (service: Service) => unknown;
  /**
   * Whoever injects the service gets a forwarding object, and each use of that goes to the value of the moment. So a
   * repository that was built before a transaction began writes inside it.
   */
  readonly followScope?: boolean;
}

type SingletonServiceOptions<T, Service> = ScopedServiceOptions<Service> & {
  /**
   * The methods that take a function and call it later, as a queue's `add` does. They run outside any scope, and each
   * function that they are given runs in the scope of the caller.
   */
  readonly callbacks?: MemberNames<T>;
  /**
   * Starts a timer, a consumer or a server. It runs once all singletons have loaded, outside any scope. The signal aborts
   * when `dispose` begins.
   */
  readonly onStart?: (service: Service, signal: AbortSignal) => unknown;
} & (WithFacade<T> | WithoutFacade);

export type ServiceOptions<T, Service, Keys extends readonly Key[] = readonly Key[]> = FactoryOptions<Keys> &
  SingletonServiceOptions<T, Service>;

type MemberNames<T> = readonly (unknown extends T ? string | symbol : Exclude<keyof T, number>)[];

type ClassOf<Service> = new (...args: never) => Service;

interface WithFacade<T> {
  /** The members that readers can reach. The default is every member. */
  readonly expose?: MemberNames<T>;
  readonly facade?: true;
}

interface WithoutFacade {
  /** With `false`, readers get the object itself: for a client that must be written to or compared by identity. */
  readonly facade?: boolean;
  /** Only a facade can hide members. */
  readonly expose?: undefined;
}

/** What `bindSingleton(key)` returns. */
export interface SingletonBinder<T> {
  /**
   * Shares immutable data. `load` runs once, in `start()`, and may be async.
   *
   * @example
   * container.bindSingleton(Limits).toData((config) => config.limits, { inject: [FileConfiguration] });
   */
  toData<const Keys extends readonly Key[] = []>(
    load: Factory<Keys, T | DeepReadonly<T>>,
    options?: DataOptions<Keys>,
  ): void;
  /**
   * Shares an object with behaviour, behind a facade. `create` runs once, in `start()`, and may be async.
   *
   * @example
   * container.bindSingleton(Context).toService(openContext, { expose: ['save'], dispose: (db) => db.close() });
   */
  toService<Service extends T, const Keys extends readonly Key[] = []>(
    create: Factory<Keys, Service>,
    options?: ServiceOptions<T, NoInfer<Service>, Keys>,
  ): void;
  /** Like `toService`, for a class that says with `@inject` what it needs. */
  to<Service extends T>(type: ClassOf<Service>, options?: SingletonServiceOptions<T, NoInfer<Service>>): void;
  /** Like `to`, where the key is the class. */
  toSelf(options?: SingletonServiceOptions<T, T>): void;
}

/** What `bindScoped(key)` returns. */
export interface ScopedBinder<T> {
  /** Makes read-only data for each scope that asks, from that scope's values. */
  toData<const Keys extends readonly Key[] = []>(
    load: Factory<Keys, T | DeepReadonly<T>>,
    options?: DataOptions<Keys>,
  ): void;
  /**
   * Makes a service for each scope that asks, from that scope's values. It closes with the scope.
   *
   * @example
   * container.bindScoped(Loader).toService((db) => new UserLoader(db), { inject: [Db] });
   */
  toService<Service extends T, const Keys extends readonly Key[] = []>(
    create: Factory<Keys, Service>,
    options?: FactoryOptions<Keys> & ScopedServiceOptions<NoInfer<Service>>,
  ): void;
  /** Like `toService`, for a class that says with `@inject` what it needs. */
  to<Service extends T>(type: ClassOf<Service>, options?: ScopedServiceOptions<NoInfer<Service>>): void;
  /** Like `to`, where the key is the class. */
  toSelf(options?: ScopedServiceOptions<T>): void;
  /** Says that each scope must set the key with `override`. With `{ facade: false }` readers get the very value it set. */
  toInput(options?: { readonly facade?: boolean }): void;
}

/** The options of `dispose`. */
export interface DisposeOptions {
  /** After its abort nothing more is waited for. The remaining disposers are still called, and the error names the unfinished ones. */
  readonly signal?: AbortSignal;
  /** First waits for the requests and jobs that are under way, except the one that makes this call. */
  readonly drain?: boolean;
}

/** The options of `verify`. */
export interface VerifyOptions {
  /** Also checks the `@inject`s of ordinary bindings. Those of `bindSingleton` and `bindScoped` are always checked. */
  readonly injections?: boolean;
}
