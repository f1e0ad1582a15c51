import type { DeepReadonly } from './deep-readonly.js';
import type { FieldKey, Key } from './key.js';
import type { CheckedFieldName, FieldType, HasMember } from './member.js';
import type { CheckedPath, Path, ValueAt } from './path.js';

/**
 * Decorates a field whose type can hold `Value`, with legacy or standard decorators.
 *
 * One signature serves both modes, because overloads would bury the error among those of the other mode.
 */
export interface FieldDecorator<Value> {
  <Target, Site extends string | symbol | object>(
    target: Target,
    site: CheckedSite<Target, Site, Value>,
    descriptor?: object,
  ): void;
}

/** `Site` is the field's name under legacy decorators, and its context under standard ones. */
type CheckedSite<Target, Site, Value> = Site extends string | symbol
  ? IfHolds<FieldType<Target, Site>, Value, Site>
  : Site extends { kind: 'field' | 'accessor'; access: { get(object: never): infer Field } }
    ? IfHolds<Field, Value, Site>
    : OnlyAFieldCanReadASingleton;

type IfHolds<Field, Value, Site> = [Value] extends [Field]
  ? Site
  : [Value] extends [DeepReadonly<Field>]
    ? FieldTypeMustBeDeepReadonly<Field>
    : FieldCannotHoldValue<{ field: Field; value: Value }>;

/** Errors: nothing matches these types, so the compiler prints their names. */
interface FieldCannotHoldValue<Types> {
  readonly changeTheFieldsType: Types;
}
interface FieldTypeMustBeDeepReadonly<Field> {
  readonly changeTheFieldsType: DeepReadonly<Field>;
}
interface OnlyAFieldCanReadASingleton {
  readonly decorateAField: never;
}

export interface FromSingleton {
  /**
   * Makes a live, read-only field that reads a whole singleton.
   *
   * @example
   * class Editor {
   *   @fromSingleton(Context) declare readonly context: Context;
   * }
   */
  <T>(key: FieldKey<T>): FieldDecorator<DeepReadonly<T>>;
  /**
   * Makes a live, read-only field that reads one path of a singleton.
   *
   * @example
   * class Editor {
   *   @fromSingleton(FileConfiguration, 'rights') declare readonly rights: Rights;
   * }
   */
  <T, const P extends Path>(
    key: FieldKey<T>,
    path: CheckedPath<T, P>,
  ): FieldDecorator<DeepReadonly<ValueAt<T, P>>>;
}

/** `fromSingleton` with its key filled in: what `decoratorFor` returns. */
export interface SingletonDecorator<T> {
  /** Makes a live, read-only field that reads the whole singleton. */
  (): FieldDecorator<DeepReadonly<T>>;
  /** Makes a live, read-only field that reads one path of the singleton. */
  <const P extends Path>(path: CheckedPath<T, P>): FieldDecorator<DeepReadonly<ValueAt<T, P>>>;
}

export interface DecoratorFor {
  /**
   * Makes a decorator for one singleton, so that a field names only its path.
   *
   * @example
   * const FileConfig = decoratorFor(FileConfiguration);
   * class Editor {
   *   @FileConfig('rights') declare readonly rights: Rights;
   * }
   */
  <T>(key: FieldKey<T>): SingletonDecorator<T>;
}

/** Any class, even an abstract one or one with a private constructor. */
type AnyClass = NewableFunction & { readonly prototype: object };

/** As a parameter's type: `Name` if the class has such a field, static or not, and the field can hold `Value`. */
type NameOfFieldFor<Class extends AnyClass, Name extends string | symbol, Value> =
  HasMember<Class['prototype'], Name> extends true
    ? IfHolds<FieldType<Class['prototype'], Name>, Value, Name>
    : HasMember<Class, Name> extends true
      ? IfHolds<FieldType<Class, Name>, Value, Name>
      : keyof Class['prototype'];

export interface DefineField {
  /**
   * Makes a live, read-only field that reads a whole singleton, with no decorator.
   *
   * @example
   * class Editor {
   *   declare readonly context: Context;
   *   static {
   *     defineField(this, 'context', Context);
   *   }
   * }
   */
  <Class extends AnyClass, Name extends string | symbol, T>(
    type: Class,
    name: NameOfFieldFor<Class, Name, DeepReadonly<T>>,
    key: FieldKey<T>,
  ): void;
  /**
   * Makes a live, read-only field that reads one path of a singleton, with no decorator.
   *
   * @example
   * class Editor {
   *   declare readonly rights: Rights;
   *   static {
   *     defineField(this, 'rights', Settings, 'rights');
   *   }
   * }
   */
  <Class extends AnyClass, Name extends string | symbol, T, const P extends Path>(
    type: Class,
    name: NameOfFieldFor<Class, Name, DeepReadonly<ValueAt<T, P>>>,
    key: FieldKey<T>,
    path: CheckedPath<T, P>,
  ): void;
}

export interface ReadSingleton {
  /** Reads a whole singleton from the active scope, else from the application container. */
  <T>(key: Key<T>): DeepReadonly<T>;
  /**
   * Reads one path of a singleton from the active scope, else from the application container.
   *
   * @example
   * const canSave = () => readSingleton(FileConfiguration, 'rights') === 'owner';
   */
  <T, const P extends Path>(key: Key<T>, path: CheckedPath<T, P>): DeepReadonly<ValueAt<T, P>>;
}

/** Where a field's value comes from. It leaves out the value, which may be a secret. */
export interface Explanation {
  /** The key's name, for display. */
  readonly key: string;
  /** The path, for display. */
  readonly path: string;
  readonly source: 'field override' | 'container override' | 'singleton';
}

export interface Explain {
  /**
   * Tells which key and path a field reads, and whether an override supplies its value.
   *
   * @example
   * explain(editor, 'rights'); // { key: 'FileConfiguration', path: 'rights', source: 'singleton' }
   */
  <O extends object, Name extends string | symbol>(object: O, field: CheckedFieldName<O, Name>): Explanation;
}
