import { noContainer, scopeFor } from '../context/active-scope.js';
import { stateOf } from '../context/owners.js';
import { fault, inContext, refusal } from '../errors.js';
import { showPart, textOf } from '../keys/path.js';
import { markGetter, searchFields, showMember, type Field } from '../model/declared-fields.js';
import type { Reader, Shape } from '../model/records.js';
import { liveShapeOf, shapeOf } from '../model/shapes.js';
import { detached } from '../readonly/index.js';
import { links } from '../resolve/plans.js';
import { readerIn } from '../resolve/read.js';

/** Says which read failed. It must not fail itself where a lazy key cannot be looked up. */
export function showField(object: object, field: Field): string {
  const member = showMember(object, field.name);
  try {
    return `${member} reads ${showPart(field)}`;
  } catch {
    return `${member} was read`;
  }
}

/** The getter and the setter of a field. */
export function accessorsOf(field: Field): { get(this: object): unknown; set(this: object): never } {
  const text = textOf(field.steps);
  // Most reads are in a scope of the same shape as the read before.
  let shape: Shape | undefined;
  let reader: Reader;

  const accessors = {
    get(this: object): unknown {
      const state = stateOf(this);
      const own = state?.overrides?.findLast((override) => override.field === field);
      if (own) return detached(own.value);
      try {
        const scope = scopeFor(state?.owner, field);
        if (!scope) throw noContainer();
        if (liveShapeOf(scope) !== shape) {
          reader = readerIn(scope, field, links, text);
          shape = shapeOf(scope);
        }
        return reader.read(scope);
      } catch (error) {
        throw inContext(error, showField(this, field));
      }
    },
    set(this: object): never {
      throw fault(
        'READ_ONLY',
        `${showMember(this, field.name)} was assigned`,
        `it is a read-only view of ${showPart(field)}`,
        'Remove the assignment; in a test, use overrideField() or a child container',
      );
    },
  };
  markGetter(accessors.get, field);
  return accessors;
}

/** The decorated field of an object that has a given name. */
export function fieldNamed(object: object, name: string | symbol): Field {
  const fields = searchFields(object);
  const field = fields.find((each) => each.name === name);
  if (field) return field;
  const names = fields.map((each) => String(each.name)).join(', ');
  throw refusal(
    'INVALID_FIELD',
    'that is not a @fromSingleton field',
    names ? `Name one of: ${names}` : 'Pass an object that has one',
  );
}
