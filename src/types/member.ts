/** What `MemberType` gives for a name that the object does not have. */
export interface NoSuchMember {
  readonly noSuchMember: true;
}

/**
 * `O[Name]`, for private and protected members too. `keyof` hides those, but an index signature makes any name
 * legal to look up, and a declared member wins over it.
 */
export type MemberType<O, Name extends string | symbol> = (O & Record<string | symbol, NoSuchMember>)[Name];

/** The type of a field, or `unknown` where the compiler cannot see it, as with `#private` names. */
export type FieldType<O, Name extends string | symbol> =
  HasMember<O, Name> extends true ? MemberType<O, Name> : unknown;

/** As a parameter's type: `Name` if `O` has such a member, else the public names, which editors complete from. */
export type CheckedFieldName<O, Name extends string | symbol> =
  HasMember<O, Name> extends true ? Name : Name extends `#${string}` ? Name : keyof O;

export type HasMember<O, Name extends string | symbol> =
  unknown extends MemberType<O, Name>
    ? true
    : [MemberType<O, Name>] extends [NoSuchMember]
      ? [MemberType<O, Name>] extends [never]
        ? true
        : false
      : true;
