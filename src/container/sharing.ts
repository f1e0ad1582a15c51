import { isThenable } from '../readonly/kinds.js';
import { ambient, within, withinAsync, type Build } from './ambient.js';
import type { Recipe, ValueBinding } from './inversify/recipe.js';
import type { Instance, Scope } from './scope.js';
import { changesTo, ownActivations, Uses } from './uses.js';

/** Makes a new value from a recipe. */
type Make = (recipe: Recipe, build: Build) => unknown;

let finishedCount = 0;

/** Gives the one value of a singleton-scoped binding for a container: an ancestor's if it can, else its own copy. */
export function shared(recipe: Recipe, build: Build, make: Make): unknown {
  const asker = build.scope;
  if (!asker.parent) return instanceIn(asker, recipe, build, make);

  const { readings } = asker.cache('A service was resolved');
  const known = readings.get(recipe);
  if (known) return known.value;

  // Building may reveal a dependency on one of the asker's overrides. Then the value belongs further down.
  const holder = holderOf(recipe, asker);
  const succeed = (value: unknown): unknown => {
    if (holder !== asker && holderOf(recipe, asker) !== holder) return shared(recipe, build, make);
    readings.set(recipe, { value });
    return value;
  };
  const fail = (error: unknown): unknown => {
    if (holderOf(recipe, asker) === holder) throw error;
    return shared(recipe, build, make);
  };

  let value: unknown;
  try {
    value = instanceIn(holder, recipe, build, make);
  } catch (error) {
    return fail(error);
  }
  return isThenable(value) ? value.then(succeed, fail) : succeed(value);
}

function isHome(scope: Scope, { binding }: Recipe): boolean {
  return !scope.parent || scope.bindings.owns(binding);
}

/** The nearest container that binds a service or changes something that it depends on. */
function holderOf(recipe: Recipe, asker: Scope): Scope {
  // A factory keeps its container, and may ask it for anything at any time.
  if (recipe.binding.type === 'Factory' || isHome(asker, recipe)) return asker;
  const { parts } = new Uses(asker, true).addRecipe(recipe);
  return asker
    .chain()
    .find(
      (scope) =>
        isHome(scope, recipe) ||
        ownActivations(scope, recipe.binding.serviceIdentifier).length ||
        parts.some((part) => changesTo(scope, part).length),
    )!;
}

/** Makes a check that a copy would still be given what it is given now. Its fields follow changes by themselves. */
function watch(recipe: Recipe, holder: Scope): () => boolean {
  const { parts, recipes } = new Uses(holder, false).addRecipe(recipe);
  const chain = holder.chain();
  const children = chain.slice(
    0,
    chain.findIndex((scope) => isHome(scope, recipe)),
  );
  const services = [...recipes].filter(
    (each) => each !== recipe && (each.binding as ValueBinding).scope === 'Singleton',
  );
  const inputs = (): unknown[] => [
    ...children.flatMap((child) => parts.flatMap((part) => changesTo(child, part))),
    ...services.map((service) => holderOf(service, holder)),
  ];
  const before = inputs();
  return () => {
    const now = inputs();
    return now.length === before.length && now.every((input, index) => input === before[index]);
  };
}

function instanceIn(holder: Scope, recipe: Recipe, asking: Build, make: Make): unknown {
  const binding = recipe.binding as ValueBinding;
  const home = isHome(holder, recipe);
  const previous = holder.instances.get(binding.id);
  const kept = home ? binding : previous?.copy;
  if (kept?.cache.isRight) {
    if (home || previous!.checks.every((check) => check())) return kept.cache.value;
    holder.retired.push(previous!);
  }

  const store: ValueBinding = home ? binding : { ...binding, cache: { isRight: false, value: undefined } };
  const instance: Instance = {
    copy: home ? undefined : store,
    checks: home ? [] : [watch(recipe, holder)],
    learned: previous?.learned ?? { dependencies: new Set(), reads: new Set(), fields: new Set() },
    forStart: asking.loading?.scope === holder,
    finished: Infinity,
  };
  holder.instances.set(binding.id, instance);

  const finish = (value: unknown): unknown => {
    store.cache = { isRight: true, value };
    instance.finished = ++finishedCount;
    // Once more, for what was learned on the way.
    if (!home) instance.checks.push(watch(recipe, holder));
    return value;
  };
  const value = buildIn(holder, instance, asking, (build) => make(recipe, build));
  if (!isThenable(value)) return finish(value);

  const pending: Promise<unknown> = Promise.resolve(value).then(
    (result) => (store.cache.value === pending ? finish(result) : result),
    (error: unknown) => {
      // inversify keeps a failure for good. One that a child brought about must not stay with its parent.
      if (holder !== asking.scope && store.cache.value === pending)
        store.cache = { isRight: false, value: undefined };
      throw error;
    },
  );
  store.cache = { isRight: true, value: pending };
  return pending;
}

/** Does the work for a service in the container that will keep it, out of reach of the asker's values. */
function buildIn(
  holder: Scope,
  { learned }: Instance,
  asking: Build,
  work: (build: Build) => unknown,
): unknown {
  const requests = holder === asking.scope ? (asking.requests ??= new Map()) : undefined;
  const build: Build = { scope: holder, async: asking.async, loading: asking.loading, learned, requests };
  const mayMeetAnotherScope = ambient.storage || ambient.test;
  return mayMeetAnotherScope ? withinAsync(build, () => work(build), true) : within(build, () => work(build));
}
