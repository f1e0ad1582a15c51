import type { Primitive } from './deep-readonly.js';

// A path is checked by following its own steps. Listing every path of `T` instead would take exponential time,
// and would never end on a recursive type.

type Step = string | number;

/** A place in a singleton: `'limits.maxSize'`, or `['hosts', 'a.example']` for names that hold dots. */
export type Path = string | readonly Step[];

/**
 * The type at path `P` of `T`, with `undefined` if a step may be missing, or `never` if there is no such path.
 *
 * @example
 * type Name = ValueAt<{ editors: { name: string }[] }, 'editors.0.name'>; // string | undefined
 */
export type ValueAt<T, P extends Path> = P extends string
  ? string extends P
    ? unknown
    : ValueAtText<T, P>
  : ValueAtSteps<T, P>;

type ValueAtText<T, P extends string> = P extends `${infer Head}.${infer Rest}`
  ? ValueAtText<Next<T, Head>, Rest>
  : Next<T, P>;

type ValueAtSteps<T, P> = P extends readonly [infer Head extends Step, ...infer Rest]
  ? ValueAtSteps<Next<T, Head>, Rest>
  : P extends readonly []
    ? T
    : unknown;

/**
 * As a parameter's type: `P` if it is a path of `T`, else a type that names the bad step and offers others.
 * It must not distribute over `P`, or the compiler would widen an array path to `string[]` and check nothing.
 */
export type CheckedPath<T, P extends Path> = [Fault<T, P>] extends [never] ? P : Fault<T, P>;

/** `never` for a good path. That costs only its `ValueAt`, which the compiler then remembers for the result. */
type Fault<T, P extends Path> = P extends unknown
  ? [ValueAt<T, P>] extends [never]
    ? P extends string
      ? FaultInText<T, P, ''>
      : FaultInSteps<T, P, []>
    : never
  : never;

type FaultInText<T, P extends string, Before extends string> = P extends `${infer Head}.${infer Rest}`
  ? [Next<T, Head>] extends [never]
    ? NoSuchStep<Head, TextChoices<T, Before>>
    : FaultInText<Next<T, Head>, Rest, `${Before}${Head}.`>
  : NoSuchStep<P, TextChoices<T, Before>>;

type FaultInSteps<T, P, Before extends Step[]> = P extends readonly [infer Head extends Step, ...infer Rest]
  ? [Next<T, Head>] extends [never]
    ? readonly [...Before, NoSuchStep<Head, StepName<T>>, ...Step[]]
    : FaultInSteps<Next<T, Head>, Rest, [...Before, Head]>
  : never;

/**
 * The error for a bad step. Editors complete from `Choices`; the object, which no path can match, keeps this
 * a union of its own, so that the compiler prints it by name.
 */
type NoSuchStep<Name, Choices> = Choices | { noSuchStep: Name } | { choices: Choices };

type TextChoices<T, Before extends string> = `${Before}${Exclude<StepName<T>, `${string}.${string}`>}`;

/** The steps to offer after a `T`. Without `NoInfer`, an untyped key would take its type from the path. */
type StepName<T> = NoInfer<
  T extends Primitive
    ? never
    : T extends readonly unknown[]
      ? (number extends T['length'] ? '0' : Extract<keyof T, `${number}`>) | 'length'
      : `${Extract<DeclaredName<T>, Step>}`
>;

/** `keyof T` without index signatures: only those are satisfied by an object that has no members. */
type DeclaredName<T> = keyof {
  [K in keyof T as Record<never, never> extends Record<K, unknown> ? never : K]: unknown;
};

/**
 * The type one step further on. A bad step gives `never`, which fits every field, so that a typo is one error
 * and not two. The second test is a short cut for the commonest step, which saves the compiler a `Lookup`.
 */
type Next<T, S extends Step> = S extends '' | '__proto__'
  ? never
  : S extends PlainName<T>
    ? T[S]
    : Lookup<T, S> extends Missing
      ? never
      : Lookup<T, S>['value'];

/** The names that every member of the union `T` declares. Primitives and arrays have rules of their own. */
type PlainName<T> = [T] extends [object]
  ? number extends keyof T
    ? never
    : keyof T & DeclaredName<T>
  : never;

/** The results of a lookup. Boxing tells a missing step from one whose type is `undefined` or `any`. */
interface Found<V> {
  found: true;
  value: V;
}
interface Missing {
  found: false;
  value: undefined;
}

/** Takes one step into each member of the union `T`. Every step into `any` or `unknown` is allowed. */
type Lookup<T, S extends Step> = unknown extends T
  ? Found<T>
  : T extends Primitive
    ? Missing
    : T extends readonly unknown[]
      ? LookupElement<T, `${S}`>
      : LookupMember<T, S extends keyof T ? S : OtherSpelling<T, S>>;

type LookupElement<T extends readonly unknown[], S extends string> = S extends 'length'
  ? Found<T['length']>
  : S extends `-${string}`
    ? Missing
    : S extends `${number}`
      ? S extends Extract<keyof T, `${number}`>
        ? Found<T[S]>
        : number extends T['length']
          ? Found<T[number] | undefined>
          : `${number}` extends S
            ? Found<T[number] | undefined>
            : Missing
      : Missing;

/** A name that only an index signature covers may be absent, whatever `noUncheckedIndexedAccess` says. */
type LookupMember<T, S> = S extends keyof T
  ? Found<S extends DeclaredName<T> ? T[S] : T[S] | undefined>
  : Missing;

/** `404` and `'404'` are one name to JavaScript and two to `keyof`. So are an enum's member and its value. */
type OtherSpelling<T, S extends Step> = [NameSpelled<keyof T, `${S}`>] extends [never]
  ? S extends `${infer N extends number}`
    ? N
    : `${S}`
  : NameSpelled<keyof T, `${S}`>;

type NameSpelled<Name, Text> = Name extends Step ? (`${Name}` extends Text ? Name : never) : never;
