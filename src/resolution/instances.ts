import type { ValueBinding } from '../inversify/dependency.js';
import { isThenable } from '../readonly/kinds.js';
import { ambient, buildFor, isAsyncFunction, within, withinAsync, type Build } from '../scopes/active.js';
import type { Instance, Recipe } from '../scopes/records.js';
import { disposedError, type ScopeState } from '../scopes/state.js';
import type { Plan } from './graph.js';
import { changesBelow, holderOf, isCurrent } from './holders.js';

export const EMPTY: ValueBinding['cache'] = { isRight: false, value: undefined };

/** Takes a copy that was collected off its home's list. */
const collected = new FinalizationRegistry<[Set<WeakRef<Instance>>, WeakRef<Instance>]>(([list, entry]) =>
  list.delete(entry),
);

/** Gives the one value of a singleton-scoped binding for a scope: an ancestor's if it can, else its own copy. */
export function shared(recipe: Recipe<ValueBinding>, make: Plan, asking: Build): unknown {
  const { binding, home } = recipe;
  const holder = holderOf(recipe, asking.scope);
  const holds = asking.built?.holds;
  const isReady = holder === home && binding.cache.isRight && !isThenable(binding.cache.value);
  if (isReady && !holds) return binding.cache.value;

  const instance = instanceIn(holder, recipe, asking);
  // Building may reveal a dependency on one of the asker's changes. Then the value belongs further down.
  const hasMoved = (): boolean => holderOf(recipe, asking.scope) !== holder;
  const succeed = (value: unknown): unknown => {
    if (hasMoved()) return shared(recipe, make, asking);
    holds?.add(instance);
    return value;
  };
  const fail = (error: unknown): unknown => {
    if (hasMoved()) return shared(recipe, make, asking);
    throw error;
  };

  let value: unknown;
  try {
    value = instance.store.cache.isRight ? instance.store.cache.value : buildIn(instance, make, asking);
  } catch (error) {
    return fail(error);
  }
  // An asker that is the holder gets the very promise that is kept.
  return isThenable(value) && (holder !== asking.scope || holds) ? value.then(succeed, fail) : succeed(value);
}

/** The record of a service in its holder. Unless it has a value, it is new, and the caller builds it. */
export function instanceIn(holder: ScopeState, recipe: Recipe<ValueBinding>, asking: Build): Instance {
  const { binding, home } = recipe;
  const isHome = holder === home;
  const instances = (holder.instances ??= new Map());
  const all: Instance[] = instances.get(binding.id) ?? [];
  // A plain container does not tell us of its snapshots, but restoring one replaces its bindings.
  const fits = (copy: Instance): boolean =>
    isCurrent(copy) && (!home.bindings.isPlain || copy.recipe.binding === binding);
  const known = isHome ? all[0] : all.findLast(fits);

  // Nobody would close what is opened again, or opened after the scope's release.
  const isTooLate = holder.stage === 'released' && holder.container.bindings.hasDeactivations(binding);
  if (known?.stage === 'closed' || isTooLate) throw disposedError();
  if (known && isHome) known.store = binding;
  if (known?.store.cache.isRight) return known;

  const instance: Instance = {
    recipe,
    holder,
    store: isHome ? binding : { cache: EMPTY },
    // What a failed build revealed still holds.
    used: known?.used,
    fields: undefined,
    holds: isHome ? undefined : new Set(),
    finished: Infinity,
    stage: 'open',
    forStart: asking.loading?.container === holder,
    changes: changesBelow(home, holder),
    snapshot: home.snapshots.at(-1),
    checked: { version: holder.version, isCurrent: true },
  };
  instances.set(binding.id, all.length ? [...all.filter((each) => each !== known), instance] : [instance]);
  return instance;
}

/** Does the work for a service in the scope that will keep it, out of reach of the asker's values. */
function buildIn(instance: Instance, make: Plan, asking: Build): unknown {
  const { holder, store, recipe } = instance;
  const work = buildFor(holder, asking.loading, instance);
  if (holder === asking.scope) work.requests = asking.requests ??= new Map();
  // What it reads after an `await` must find this build, but following it slows every promise meanwhile.
  const mustFollow =
    ambient.storage ||
    ambient.findTestContainer ||
    asking.loading ||
    isAsyncFunction(factoryOf(recipe.binding));
  holder.builds++;
  const value = mustFollow ? withinAsync(work, () => make(work), true) : within(work, () => make(work));

  if (holder !== recipe.home && isClosable(instance)) {
    const entry = new WeakRef(instance);
    collected.register(instance, [recipe.home.copies.add(entry), entry]);
  }
  const finish = (result: unknown): unknown => {
    store.cache = { isRight: true, value: result };
    instance.finished = ++holder.builds;
    return result;
  };
  if (!isThenable(value)) return finish(value);

  const pending: Promise<unknown> = Promise.resolve(value).then(
    (result) => (store.cache.value === pending ? finish(result) : result),
    (error: unknown) => {
      // inversify keeps a failure for good. One that a child brought about must not stay with its parent.
      if (holder !== asking.scope && store.cache.value === pending) store.cache = EMPTY;
      throw error;
    },
  );
  store.cache = { isRight: true, value: pending };
  return pending;
}

function factoryOf(binding: ValueBinding): unknown {
  return 'factory' in binding ? binding.factory : 'value' in binding && binding.value;
}

export function isClosable({ holder, recipe }: Instance): boolean {
  // A child's copy of a constant is the parent's very object, and so is the parent's to close.
  if (holder !== recipe.home && recipe.binding.type === 'ConstantValue') return false;
  return holder.container.bindings.hasDeactivations(recipe.binding);
}

/** Takes a service out of its holder, which may then build it again. */
export function forget(instance: Instance): void {
  const { instances } = instance.holder;
  const { id } = instance.recipe.binding;
  instance.store.cache = EMPTY;
  instances?.set(
    id,
    instances.get(id)!.filter((each) => each !== instance),
  );
}
