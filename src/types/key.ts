import type { LazyServiceIdentifier } from 'inversify';
import type { DeepReadonly } from './deep-readonly.js';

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

/** What a field may name: a key, or one that is looked up at first use. */
export type FieldKey<T> = Key<T> | LazyServiceIdentifier<T>;

export interface SingletonKeyMaker {
  /**
   * Makes the key of a singleton. Two keys of one name are different keys. `default` makes the data that a container
   * gives if it does not bind the key.
   *
   * @example
   * export interface Settings { port: number }
   * export const Settings = singletonKey<Settings>('Settings');
   */
  <T>(name: string, options?: { readonly default?: () => T | NoInfer<DeepReadonly<T>> }): SingletonKey<T>;
  /** Gives the one key of a name in the whole process, for a module that may be evaluated twice. */
  for<T>(name: string): SingletonKey<T>;
}
