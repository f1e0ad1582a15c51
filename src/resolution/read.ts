import { refusal } from '../errors.js';
import { dependencyOn, injectionsOf } from '../inversify/dependency.js';
import { nameOf, type Id } from '../keys/key.js';
import { textOf, type Part } from '../keys/path.js';
import { readPlain } from '../readonly/index.js';
import { isThenable } from '../readonly/kinds.js';
import { newBuild, within } from '../scopes/active.js';
import type { Reading, Recipe, Source } from '../scopes/records.js';
import { isSupplied, requireExposed, sourceOf } from '../scopes/sources.js';
import type { ScopeState } from '../scopes/state.js';
import { notBound } from './check.js';
import { graphOf, isKept, recipesOf } from './graph.js';
import { planOfRecipe, prepare } from './plans.js';
import { readSupplied } from './singletons.js';

/** A program may build its paths from its users' input, so a source keeps only so many. */
const MOST_READINGS = 10_000;

/** The reading of a part, if this scope, or one with the same source, has read it before. */
export function knownReading(scope: ScopeState, key: Id, text: string | undefined): Reading | undefined {
  scope.requireLive();
  return sourceOf(scope, key).readings?.get(text);
}

/** Works out how a scope reads a part. */
export function newReading(scope: ScopeState, part: Part, text = textOf(part.steps)): Reading {
  const { key, steps } = part;
  checkReadable(scope, part);
  const source = sourceOf(scope, key);
  const { value, live } = isSupplied(source, steps)
    ? readSupplied(source, steps)
    : { value: undefined, live: readOrdinary(source, part) };
  const reading: Reading = { part, value, live };
  if (!source.readings || source.readings.size >= MOST_READINGS) source.readings = new Map();
  source.readings.set(text, reading);
  return reading;
}

/** Reads a part once, for code off the hot paths. */
export function readPart(scope: ScopeState, part: Part): unknown {
  const { value, live } = knownReading(scope, part.key, textOf(part.steps)) ?? newReading(scope, part);
  return live ? live(scope) : value;
}

/** Throws what a read of a part would throw for want of a binding. It builds nothing. */
export function checkReadable(scope: ScopeState, { key, steps }: Part): void {
  const source = sourceOf(scope, key);
  requireExposed(source, steps);
  if (!isSupplied(source, steps)) keptRecipe(scope, key);
}

/** The recipe of a key that plain inversify binds to one value. */
function keptRecipe(scope: ScopeState, key: Id): Recipe {
  const dependency = dependencyOn(key);
  if (!recipesOf(scope, dependency).length) scope.container.bindings.autobind(dependency);
  const [recipe] = recipesOf(scope, dependency);
  if (!recipe) throw notBound(scope, key);
  prepare(scope, key);

  let target: Recipe | undefined = recipe;
  while (target?.binding.type === 'ServiceRedirection') {
    const next: Recipe['dependency'] = injectionsOf(target.binding, target.dependency).args[0]!;
    if (isSupplied(sourceOf(scope, next.key))) return recipe;
    [target] = recipesOf(scope, next);
  }
  if (target && isKept(target)) return recipe;
  throw refusal(
    'NOT_A_SINGLETON',
    `the binding of ${nameOf(key)} makes a new value each time`,
    'Bind it with bindSingleton(), toConstantValue() or inSingletonScope()',
  );
}

/** The scopes that share a source may each have a copy of the service, and its owner may change it at any time. */
function readOrdinary(source: Source, { key, steps }: Part): NonNullable<Reading['live']> {
  const plan = planOfRecipe(recipesOf(source.scope!, dependencyOn(key))[0]!, graphOf(source.scope!));
  let checked = 0;
  return (scope) => {
    const build = newBuild(scope);
    // A child may have rebound the target of an alias.
    const { version } = graphOf(scope).planner;
    if (version !== checked) keptRecipe(scope, key);
    checked = version;

    const base = within(build, () => plan(build));
    if (!isThenable(base)) return readPlain(source.singleton?.sharing, base, source.patches, steps);
    // The next getAsync reports a failure.
    base.then(undefined, () => {});
    const name = nameOf(key);
    throw refusal(
      'NOT_STARTED',
      `${name} is asynchronous and not ready`,
      `Await container.getAsync(${name}) first`,
    );
  };
}
