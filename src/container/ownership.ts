import { fault } from '../errors.js';
import { showPart } from '../keys/path.js';
import { isProtected } from '../readonly/mark.js';
import { ambient, type Build } from './ambient.js';
import { fieldsOf, showMember, type Field } from './declared-fields.js';
import type { Scope } from './scope.js';

/** What sets one object apart from the others of its class. */
export interface ObjectState {
  owner: Scope | undefined;
  /** The values given to `overrideField`, oldest first. */
  overrides: { readonly field: Field; readonly value: unknown }[] | undefined;
}

// A property, because a WeakMap misses when `this` is a reactive proxy. The map is for frozen objects.
const STATE = Symbol('safer-singletons');
let frozenStates: WeakMap<object, ObjectState> | undefined;

export function stateOf(object: object): ObjectState | undefined {
  return frozenStates?.get(object) ?? (object as { [STATE]?: ObjectState })[STATE];
}

function ownStateOf(object: object): ObjectState {
  const known = Object.hasOwn(object, STATE) ? stateOf(object) : frozenStates?.get(object);
  if (known) return known;

  // Sealed, so that reactive proxies do not wrap it.
  const state: ObjectState = Object.seal({ owner: undefined, overrides: undefined });
  if (!Reflect.defineProperty(object, STATE, { value: state }))
    (frozenStates ??= new WeakMap()).set(object, state);
  return state;
}

export function setOwner(object: object, scope: Scope): void {
  ownStateOf(object).owner = scope;
  if (ambient.soleOwner !== scope.id) ambient.soleOwner = ambient.soleOwner ? -1 : scope.id;
}

/** Gives one field of one object a value of its own. The result undoes that. */
export function addFieldOverride(object: object, field: Field, value: unknown): () => void {
  const override = { field, value };
  const state = ownStateOf(object);
  state.overrides = [...(state.overrides ?? []), override];
  ambient.soleOwner = -1;
  return () => void (state.overrides = state.overrides?.filter((other) => other !== override));
}

/** Makes the building container the owner of a value that it is about to hand out, if the value has fields. */
export function claim<T>(value: T, { scope, learned }: Build): T {
  if (typeof value !== 'object' || !value) return value;
  const fields = fieldsOf(value);
  if (!fields.length || isProtected(value)) return value;

  for (const field of fields) {
    refuseHidden(value, field);
    learned?.fields.add(field);
  }
  const { owner } = ownStateOf(value);
  // An object that two containers hand out must keep the values of neither child.
  const common = owner && !owner.disposed && scope.chain().find((each) => owner.isWithin(each));
  setOwner(value, common || scope);
  return value;
}

/** Catches what a decorator cannot see: a subclass that declares the field again. */
function refuseHidden(object: object, field: Field): void {
  if (!Object.getOwnPropertyDescriptor(object, field.name)?.writable) return;
  throw fault(
    'INVALID_FIELD',
    `${showMember(object, field.name)} reads ${showPart(field)}`,
    'a plain property of that name hides it',
    `Write "declare readonly ${String(field.name)}" in every class that has the field`,
  );
}
