import { currentBuild, scopeFor } from '../container/ambient.js';
import { fieldsOf, showMember, type Field } from '../container/declared-fields.js';
import { valueOf } from '../container/layers.js';
import { stateOf } from '../container/ownership.js';
import { noContainer, readingOf } from '../container/read.js';
import { fault } from '../errors.js';
import { showPart } from '../keys/path.js';
import { detached } from '../readonly/kinds.js';

export function showField(object: object, field: Field): string {
  return `${showMember(object, field.name)} reads ${showPart(field)}`;
}

/** The getter and the setter of a field. */
export function accessorsOf(field: Field): { get(this: object): unknown; set(this: object): never } {
  return {
    get() {
      const state = stateOf(this);
      const own = state?.overrides?.findLast((override) => override.field === field);
      if (own) return detached(own.value);

      const scope = scopeFor(state?.owner);
      if (!scope) throw noContainer(showField(this, field));
      currentBuild()?.learned?.reads.add(field);

      let reading = scope.warm?.readings.get(field);
      if (!reading) {
        reading = readingOf(scope, field, showField(this, field));
        scope.warm?.readings.set(field, reading);
      }
      return valueOf(reading);
    },
    set() {
      throw fault(
        'READ_ONLY',
        `${showMember(this, field.name)} was assigned`,
        `it is a read-only view of ${showPart(field)}`,
        'Remove the assignment; in a test, use overrideField() or a child container',
      );
    },
  };
}

/** The decorated field of an object that has a given name. */
export function fieldNamed(object: object, name: string | symbol, caller: string): Field {
  const fields = fieldsOf(object);
  const field = fields.find((each) => each.name === name);
  if (field) return field;
  throw fault(
    'INVALID_FIELD',
    `${caller}() was given ${showMember(object, name)}`,
    'that is not a @fromSingleton field',
    fields.length
      ? `Name one of: ${fields.map((each) => String(each.name)).join(', ')}`
      : 'Pass an object that has one',
  );
}
