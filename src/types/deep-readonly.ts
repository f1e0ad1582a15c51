export type Primitive = string | number | bigint | boolean | symbol | null | undefined;

export type AnyFunction = ((...args: never) => unknown) | (abstract new (...args: never) => unknown);

export type Collection = readonly unknown[] | ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>;

/**
 * `T` as its readers see it: properties, arrays, maps and sets are read-only at every depth.
 *
 * A `Date`, a class instance or an interface with methods stays assignable to its own type.
 */
export type DeepReadonly<T> = unknown extends T
  ? T
  : T extends Primitive | AnyFunction | Date
    ? T
    : T extends Collection
      ? ReadonlyCollection<T>
      : ReadonlyObject<T>;

/** A subclass of a collection that adds members is treated as any other class, so that it keeps them. */
type ReadonlyCollection<T> = T extends readonly unknown[]
  ? ReadonlyList<T>
  : T extends ReadonlyMap<infer K, infer V>
    ? Map<K, V> extends T
      ? ReadonlyMap<DeepReadonly<K>, DeepReadonly<V>>
      : ReadonlyObject<T>
    : T extends ReadonlySet<infer V>
      ? Set<V> extends T
        ? ReadonlySet<DeepReadonly<V>>
        : ReadonlyObject<T>
      : never;

/** Only tuples are mapped: mapping an array is eager, and would never end on a recursive type such as JSON. */
type ReadonlyList<T extends readonly unknown[]> = T[number][] extends T
  ? readonly DeepReadonly<T[number]>[]
  : { readonly [K in keyof T]: DeepReadonly<T[K]> };

/**
 * A mapped type drops private members, which the first test detects, and a read-only array does not fit a
 * mutable one. Either would make a service unusable as its own type, so the mapping stops there.
 */
type ReadonlyObject<T> =
  Readonly<T> extends T
    ? [MethodName<T>] extends [never]
      ? { readonly [K in keyof T]: DeepReadonly<T[K]> }
      : Readonly<T>
    : T;

/** The names of the functions that `T` always has. An optional callback or a member of type `any` is not one. */
type MethodName<T, K extends keyof T = keyof T> = K extends unknown
  ? unknown extends T[K]
    ? never
    : T[K] extends AnyFunction
      ? K
      : never
  : never;

/** Undoes {@link DeepReadonly}, and stops where that stops. */
export type Writable<T> = unknown extends T
  ? T
  : T extends Primitive | AnyFunction | Date
    ? T
    : T extends Collection
      ? WritableCollection<T>
      : WritableObject<T>;

type WritableCollection<T> = T extends readonly unknown[]
  ? WritableList<T>
  : T extends ReadonlyMap<infer K, infer V>
    ? Map<K, V> extends T
      ? Map<Writable<K>, Writable<V>>
      : WritableObject<T>
    : T extends ReadonlySet<infer V>
      ? Set<V> extends T
        ? Set<Writable<V>>
        : WritableObject<T>
      : never;

type WritableList<T extends readonly unknown[]> = T[number][] extends T
  ? Writable<T[number]>[]
  : { -readonly [K in keyof T]: Writable<T[K]> };

type WritableObject<T> =
  Readonly<T> extends T
    ? [MethodName<T>] extends [never]
      ? { -readonly [K in keyof T]: Writable<T[K]> }
      : { -readonly [K in keyof T]: T[K] }
    : T;
