import { fault, inContext, refusal } from '../errors.js';
import { showPart } from '../keys/path.js';
import { isProtected } from '../readonly/index.js';
import { ambient, learn, type Build } from './active.js';
import { fieldsOf, showMember, type Field } from './declared-fields.js';
import type { ScopeState } from './state.js';

/** What sets one object apart from the others of its class. */
export interface ObjectState {
  owner: ScopeState | undefined;
  /** It is a singleton-scoped service, or part of one, so its owner hands it out again. */
  shared: boolean;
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
  const state: ObjectState = Object.seal({ owner: undefined, shared: false, overrides: undefined });
  if (!Reflect.defineProperty(object, STATE, { value: state }))
    (frozenStates ??= new WeakMap()).set(object, state);
  return state;
}

function setOwner(state: ObjectState, scope: ScopeState): void {
  state.owner = scope;
  if (ambient.soleOwner !== scope.id) ambient.soleOwner = ambient.soleOwner ? -1 : scope.id;
}

export function adopt(object: object, scope: ScopeState): void {
  try {
    takeOver(object, scope);
  } catch (error) {
    throw inContext(error, 'adopt() was given an object');
  }
}

function takeOver(object: object, scope: ScopeState): void {
  refuseSingleton(object);
  const state = ownStateOf(object);
  const { owner, shared } = state;
  if (shared && !owner!.disposed && !owner!.isWithin(scope)) {
    throw refusal(
      'READ_ONLY',
      'another container shares it, and would keep the values of this one',
      'Resolve it with child.get(), or use it inside child.run()',
    );
  }
  setOwner(state, scope);
}

/** The fields of a facade read from the service behind it, and those of data are every reader's. */
export function refuseSingleton(object: object): void {
  if (!isProtected(object)) return;
  throw refusal(
    'READ_ONLY',
    'it is part of a singleton',
    'Override what its fields read in a child, and use it inside child.run()',
  );
}

/** Gives one field of one object a value of its own. The result undoes that. */
export function addFieldOverride(object: object, field: Field, value: unknown): () => void {
  const override = { field, value };
  const state = ownStateOf(object);
  state.overrides = [...(state.overrides ?? []), override];
  ambient.soleOwner = -1;
  return () => void (state.overrides = state.overrides!.filter((other) => other !== override));
}

/** Makes the building scope the owner of a value that it is about to hand out, if the value has fields. */
export function claim<T>(value: T, { scope, built, loading }: Build, find = fieldsOf): T {
  if (typeof value !== 'object' || !value) return value;
  const fields = find(value);
  if (!fields.length || isProtected(value)) return value;

  for (const field of fields) {
    refuseHidden(value, field);
    if (built) learn(built, 'fields', field);
  }
  const state = ownStateOf(value);
  const { owner } = state;
  if (built || loading) state.shared = true;
  // An object that two containers hand out must keep the values of neither child.
  const common = owner && !owner.disposed && scope.chain().find((each) => owner.isWithin(each));
  setOwner(state, common || scope);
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
