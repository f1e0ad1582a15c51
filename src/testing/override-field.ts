import { addFieldOverride } from '../container/ownership.js';
import { fieldNamed } from '../fields/field-reader.js';
import { copyIfData } from '../readonly/data.js';
import { DISPOSE } from '../symbols.js';
import type { OverrideField } from '../types/testing.js';

/** Overrides one decorated field of one object, with no container. Disposing the result undoes it. */
export const overrideField = ((object: object, name: string | symbol, value: unknown): object => {
  const field = fieldNamed(object, name, 'overrideField');
  return { [DISPOSE]: addFieldOverride(object, field, copyIfData(value)) };
}) as OverrideField;
