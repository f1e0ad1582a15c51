/// <reference lib="esnext.disposable" preserve="true" />
import type { Double, Override } from './container.js';
import type { CheckedFieldName, FieldType } from './member.js';

export interface OverrideField {
  /**
   * Overrides one decorated field of one object, with no container. Disposing the result undoes it. On a class or a
   * shared service, so does disposing the test container.
   *
   * @example
   * const editor = new Editor();
   * overrideField(editor, 'rights', 'owner');
   */
  <O extends object, Name extends string | symbol>(
    object: O,
    field: CheckedFieldName<O, Name>,
    value: NoInfer<Override<FieldType<O, Name>>>,
  ): Disposable;
}

export interface Stub {
  /**
   * Makes a typed double from some members of `T`. Using any other member throws `NOT_STUBBED`.
   *
   * @example
   * const context = stub<Context>({ save: jest.fn() });
   */
  <T extends object>(members: NoInfer<{ readonly [K in keyof T]?: Double<T[K]> }>): T;
}
