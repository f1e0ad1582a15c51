import type { Primitive } from './deep-readonly.js';

// A path is checked by following its own steps. Listing every path of `T` instead would take exponential time,
// and would never end on a recursive type.

type Step = string | number;

/** A place in a singleton: `'limits.maxSize'`, or `['hosts', 'a.example']` for names that hold dots. */
export type Path = string | readonly Step[];

/**
 * The type at path `P` of `T`, with `undefined` if a step may be missing.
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

/** As a parameter's type: `P` if it is a path of `T`, else a type that names the bad step and offers others. */
export type CheckedPath<T, P extends Path> = [Fault<T, P>] extends [never] ? P : NoInfer<Fault<T, P>>;

/** `never` for a good path, and for one that is not known until run time. */
type Fault<T, P extends Path> = P extends string
  ? string extends P
    ? never
    : FaultInText<T, P, ''>
  : FaultInSteps<T, P, []>;

type FaultInText<T, P extends string, Before extends string> = P extends `${infer Head}.${infer Rest}`
  ? [BadStep<T, Head>] extends [never]
    ? FaultInText<Next<T, Head>, Rest, `${Before}${Head}.`>
    : NoSuchStep<Head, `${Before}${Exclude<StepName<T>, `${string}.${string}`>}`>
  : [BadStep<T, P>] extends [never]
    ? never
    : NoSuchStep<P, `${Before}${Exclude<StepName<T>, `${string}.${string}`>}`>;

type FaultInSteps<T, P, Before extends Step[]> = P extends readonly [infer Head extends Step, ...infer Rest]
  ? [BadStep<T, Head>] extends [never]
    ? FaultInSteps<Next<T, Head>, Rest, [...Before, Head]>
    : readonly [...Before, NoSuchStep<BadStep<T, Head>, StepName<T>>, ...Step[]]
  : never;

/**
 * The error for a bad step. Editors complete from `Choices`; the object, which no path can match, keeps this
 * a union of its own, so that the compiler prints it by name.
 */
type NoSuchStep<Name, Choices> = Choices | { noSuchStep: Name } | { choices: Choices };

/** The steps to offer after a value of type `T`. */
type StepName<T> = T extends Primitive
  ? never
  : T extends readonly unknown[]
    ? (number extends T['length'] ? '0' : Extract<keyof T, `${number}`>) | 'length'
    : `${Extract<keyof DeclaredMembers<T>, Step>}`;

/** `T` without its index signatures, whose `string` would swallow the names beside it. */
type DeclaredMembers<T> = { [K in keyof T as IsPattern<K> extends true ? never : K]: unknown };

/** Whether `K` stands for many names, as `string` does: only then does an object need no member to match it. */
type IsPattern<K extends PropertyKey> = Record<never, never> extends Record<K, unknown> ? true : false;

/** `S`, if it is refused at run time or no member of the union `T` has it. */
type BadStep<T, S extends Step> = S extends '' | '__proto__' ? S : Lookup<T, S> extends Missing ? S : never;

type Next<T, S extends Step> = Lookup<T, S>['value'];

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
      : LookupMember<T, S extends keyof T ? S : OtherSpelling<S>>;

type LookupElement<T extends readonly unknown[], S extends string> = S extends 'length'
  ? Found<T['length']>
  : S extends `${number}`
    ? S extends keyof T & `${keyof DeclaredMembers<T> & string}`
      ? Found<T[S]>
      : number extends T['length']
        ? Found<T[number] | undefined>
        : `${number}` extends S
          ? Found<T[number] | undefined>
          : Missing
    : Missing;

/** A name that only an index signature covers may be absent, whatever `noUncheckedIndexedAccess` says. */
type LookupMember<T, S> = S extends keyof T
  ? Found<S extends keyof DeclaredMembers<T> ? T[S] : T[S] | undefined>
  : Missing;

/** `404` and `'404'` are one name to JavaScript and two to `keyof`. */
type OtherSpelling<S extends Step> = S extends `${infer N extends number}` ? N : `${S}`;
