declare const valueType: unique symbol;

type Constructor<T> = abstract new (...args: never) => T;

/**
 * Names a singleton of type `T`, here and wherever inversify takes an identifier.
 *
 * It is a symbol at run time. The constructor in its type is the only place from which inversify infers `T`.
 */
export type SingletonKey<T> = symbol & Constructor<T> & { readonly [valueType]: T };

/**
 * A class whose constructor is private, and so matches no constructor type. Every function has a `prototype`
 * of type `any`: `NewableFunction` keeps plain functions out, and `& {}` makes the compiler prefer what it
 * infers from a public constructor.
 */
type ClassWithPrototype<T> = NewableFunction & { readonly prototype: T & {} } & Unbranded;

/** Stops a `SingletonKey` of another type from passing as a plain symbol or as a class. */
interface Unbranded {
  readonly [valueType]?: never;
}

/** A `SingletonKey`, a class or an inversify identifier. A bare string or symbol is a key of `unknown`. */
export type Key<T = unknown> =
  SingletonKey<T> | Constructor<T> | ClassWithPrototype<T> | (symbol & Unbranded) | string;

/** The type that a key stands for. The brackets keep a `ServiceIdentifier<T>`, which is a union, in one piece. */
export type ValueOf<K> = [K] extends [Key<infer T>] ? T : never;
