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

type Factory<Keys extends readonly Key[], T> = (...values: NoInfer<Injected<Keys>>) => T | Later<T>;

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

export type ServiceOptions<
  T,
  Service,
  Keys extends readonly Key[] = readonly Key[],
> = FactoryOptions<Keys> & {
  /** Closes the real service. The default is its `Symbol.asyncDispose`, `Symbol.dispose` or `dispose` method. */
  readonly dispose?: (service: Service) => unknown;
} & (WithFacade<T> | WithoutFacade);

interface WithFacade<T> {
  /** The members that readers can reach. The default is every member. */
  readonly expose?: readonly (unknown extends T ? string | symbol : Exclude<keyof T, number>)[];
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
}

/** The options of `dispose`. */
export interface DisposeOptions {
  /** After its abort no disposer is waited for. The rest are still called, and the error names the unfinished ones. */
  readonly signal?: AbortSignal;
}
