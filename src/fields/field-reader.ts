import { fault, inContext, refusal } from '../errors.js';
import { showPart, textOf } from '../keys/path.js';
import { detached } from '../readonly/index.js';
import { knownReading, newReading } from '../resolution/read.js';
import { noContainer, onlyScope, scopeFor } from '../scopes/active.js';
import { markGetter, searchFields, showMember, type Field } from '../scopes/declared-fields.js';
import { stateOf } from '../scopes/owners.js';
import { remember, type LastRead, type ScopeState } from '../scopes/state.js';

type Live = (scope: ScopeState) => unknown;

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
  const last: LastRead = { scope: null, value: undefined };
  /** Has the reading in the place of a value that may differ at each read. */
  const lastLive: LastRead = { scope: null, value: undefined };

  function read(object: object): unknown {
    const state = stateOf(object);
    const own = state?.overrides?.findLast((override) => override.field === field);
    if (own) return detached(own.value);

    const scope = scopeFor(state?.owner, field);
    return scope === last.scope ? last.value : readFrom(scope, object);
  }

  function readFrom(scope: ScopeState | undefined, object: object): unknown {
    try {
      if (!scope) throw noContainer();
      if (scope === lastLive.scope) return (lastLive.value as Live)(scope);
      const { value, live } = knownReading(scope, field.key, text) ?? newReading(scope, field, text);
      remember(live ? lastLive : last, scope, live ?? value);
      return live ? live(scope) : value;
    } catch (error) {
      throw inContext(error, showField(object, field));
    }
  }

  const accessors = {
    get(this: object): unknown {
      return onlyScope() === last.scope ? last.value : read(this);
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
