import { asPartOf } from '../errors.js';
import { showMember } from '../model/declared-fields.js';
import { addFieldOverride, refuseSingleton, stateOf } from '../context/owners.js';
import { fieldNamed } from '../fields/field-reader.js';
import { copyIfData } from '../readonly/index.js';
import { DISPOSE } from '../symbols.js';
import type { OverrideField } from '../types/testing.js';
import { findTestContainer } from './test-container.js';

/** Overrides one decorated field of one object, with no container. Disposing the result undoes it. */
export const overrideField = ((object: object, name: string | symbol, value: unknown): object => {
  asPartOf('overrideField() was given an object', () => refuseSingleton(object));
  const field = asPartOf(`overrideField() was given ${showMember(object, name)}`, () =>
    fieldNamed(object, name),
  );
  const undo = addFieldOverride(object, field, copyIfData(value));
  // A class or a shared service outlives the test, so the test container undoes the override.
  if (typeof object === 'function' || stateOf(object)?.shared) findTestContainer()?.undoOnDispose.push(undo);
  return { [DISPOSE]: undo };
}) as OverrideField;
