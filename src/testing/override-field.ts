import { ambient } from '../container/ambient.js';
import { addFieldOverride, refuseSingleton, stateOf } from '../container/ownership.js';
import { fieldNamed } from '../fields/field-reader.js';
import { copyIfData } from '../readonly/data.js';
import { DISPOSE } from '../symbols.js';
import type { OverrideField } from '../types/testing.js';

/** Overrides one decorated field of one object, with no container. Disposing the result undoes it. */
export const overrideField = ((object: object, name: string | symbol, value: unknown): object => {
  refuseSingleton(object, 'overrideField() was given an object');
  const field = fieldNamed(object, name, 'overrideField');
  const undo = addFieldOverride(object, field, copyIfData(value));
  // A class or a shared service outlives the test.
  if (typeof object === 'function' || stateOf(object)?.shared) ambient.test?.undoOnDispose.push(undo);
  return { [DISPOSE]: undo };
}) as OverrideField;
