import { fault, inContext, refusal } from '../errors.js';
import { showPart } from '../keys/path.js';
import { fieldsOf, showMember, type Field } from '../model/declared-fields.js';
import type { Build, Cell, ScopeState } from '../model/records.js';
import { chainOf, isWithin, revealed } from '../model/scopes.js';
import { isOver } from '../model/shapes.js';
import { isProtected } from '../readonly/index.js';

// An object's owner is the scope that built or adopted it. Its fields read that scope's values.

/** What sets one object apart from the others of its class. */
export interface ObjectState {
  owner: ScopeState | undefined;
  /** Its owner keeps it, or keeps a service that it is part of, and will hand it out again. */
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
  if (shared && !isOver(owner!) && !isWithin(owner!, scope)) {
    throw refusal(
      'READ_ONLY',
      'another container shares it, and would keep the values of this one',
      'Resolve it with child.get(), or use it inside child.run()',
    );
  }
  state.owner = scope;
}

/** Refuses to change a facade or read-only data for one caller. All readers of the singleton share that object. */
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
  return () => void (state.overrides = state.overrides!.filter((other) => other !== override));
}

/**
 * Makes the building scope the owner of a value that it is about to hand out, if the value has fields. `declared` has the
 * fields that were known from the binding alone.
 */
export function claim<T>(value: T, build: Build, find = fieldsOf, declared?: readonly Field[]): T {
  if (typeof value !== 'object' || !value || isProtected(value)) return value;
  const fields = tryToFind(value, find);
  if (!fields.length) return value;

  const { scope, cell, loading } = build;
  for (const field of fields) refuseHidden(value, field);
  if (cell) noteFields(cell, fields, fields.length === declared?.length);
  const state = ownStateOf(value);
  const { owner } = state;
  if (cell || loading) state.shared = true;
  // An object that two scopes both hand out must keep the values of neither, so their common ancestor owns it.
  const common = owner && !isOver(owner) && chainOf(scope).find((each) => isWithin(owner, each));
  state.owner = common || scope;
  return value;
}

/** A Proxy may refuse every question, as the client of a remote object does before it connects. It has no fields. */
function tryToFind(object: object, find: typeof fieldsOf): readonly Field[] {
  try {
    return find(object);
  } catch {
    return [];
  }
}

/** Records that a cell's value has some fields, which matter to the order of closing and to inferred lifetimes. */
function noteFields(cell: Cell, fields: readonly Field[], wereDeclared: boolean): void {
  const known = cell.fields;
  const added = known ? fields.filter((field) => !known.includes(field)) : fields;
  if (!added.length) return;
  cell.fields = known ? [...known, ...added] : fields;
  if (!wereDeclared && cell.provider.lifetime === 'inferred') revealed(cell.holder);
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
