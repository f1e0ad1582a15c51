import { onlyScope, scopeFor } from '../container/ambient.js';
import { fieldsOf, showMember, type Field } from '../container/declared-fields.js';
import { stateOf } from '../container/ownership.js';
import { noContainer, readingOf } from '../container/read.js';
import type { Scope } from '../container/scope.js';
import { fault } from '../errors.js';
import { showPart } from '../keys/path.js';
import { detached } from '../readonly/kinds.js';

export function showField(object: object, field: Field): string {
  return `${showMember(object, field.name)} reads ${showPart(field)}`;
}

/** The getter and the setter of a field. */
export function accessorsOf(field: Field): { get(this: object): unknown; set(this: object): never } {
  // The last fixed value. A version belongs to one container and ends with any change, so it cannot be stale.
  const last = { version: 0, value: undefined as unknown };

  function read(object: object): unknown {
    const state = stateOf(object);
    const own = state?.overrides?.findLast((override) => override.field === field);
    if (own) return detached(own.value);

    const scope = scopeFor(state?.owner, field);
    if (!scope) throw noContainer(showField(object, field));
    return scope.version === last.version ? last.value : readFrom(scope, object);
  }

  function readFrom(scope: Scope, object: object): unknown {
    let reading = scope.warm?.readings.get(field);
    if (!reading) {
      reading = readingOf(scope, field, showField(object, field));
      scope.warm?.readings.set(field, reading);
    }
    if (reading.live) return reading.live();
    last.version = scope.version;
    return (last.value = reading.value);
  }

  return {
    get() {
      const scope = onlyScope();
      return scope !== undefined && scope.version === last.version ? last.value : read(this);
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
