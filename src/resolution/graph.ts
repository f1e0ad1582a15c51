import { accepts, dependencyOn, injectionsOf, type Dependency } from '../inversify/dependency.js';
import type { Id } from '../keys/key.js';
import { textOf, type Steps } from '../keys/path.js';
import type { Build } from '../scopes/active.js';
import { fieldsOn } from '../scopes/declared-fields.js';
import type { Built, Edge, Recipe, Source } from '../scopes/records.js';
import { isSupplied, sourceOf } from '../scopes/sources.js';
import type { ScopeState } from '../scopes/state.js';

// The graph's nodes are recipes, and its edges lead to keys. Which recipes stand behind a key is looked up in the scope
// that asks, so a child needs no graph of its own for what it leaves alone.

/** Gives the value of a dependency. */
export type Plan = (build: Build) => unknown;

/** What a walk of the graph has reached. */
export interface Summary {
  /** The paths of each key, by their text. */
  readonly parts: Map<Id, Map<string | undefined, Steps>>;
  /** The recipes at which it stopped. */
  readonly stops: Recipe[];
}

/** A tree with one level for each trait of a dependency. */
export type Variants = Map<unknown, Variants> & { dependency?: Dependency };

/** Answers by binding id, which also end when a build reveals an edge. */
interface UntilLearned<T> {
  readonly learnedAt: number;
  readonly byId: Map<number, T>;
}

/** The answers that have been worked out for one scope. They hold until it or an ancestor changes. */
export class Graph {
  readonly version: number;
  /** The graph of the nearest container that binds anything. Overrides alone do not change what can be planned. */
  readonly planner: Graph;
  /** The plans for the keys whose source this scope made, by key or by what was redirected here. */
  plans: Map<Id | Dependency | Source, Plan> | undefined = undefined;
  /** The plans of `get` calls that have been checked against this container's bindings. */
  checked: Map<Id | Dependency, Plan> | undefined = undefined;
  /** The dependencies of `getAll`, and of `get` with options. */
  variants: Variants | undefined = undefined;
  summaries: UntilLearned<Summary> | undefined = undefined;
  holders: UntilLearned<ScopeState> | undefined = undefined;

  constructor(readonly scope: ScopeState) {
    this.version = scope.version;
    this.planner = scope.binds || !scope.parent ? this : graphOf(scope.parent).planner;
  }
}

export function graphOf(scope: ScopeState): Graph {
  const known = scope.refresh().graph as Graph | undefined;
  if (known) return known;
  scope.requireLive();
  return (scope.graph = new Graph(scope));
}

export function isDependency(edge: Edge): edge is Dependency {
  return !('steps' in edge);
}

/** The paths of a key that an edge leads to. An injection gets the whole value. */
export function stepsOf(edge: Edge): Steps {
  return isDependency(edge) ? [] : edge.steps;
}

/** The ordinary bindings that answer a dependency in a scope. */
export function recipesOf(scope: ScopeState, dependency: Dependency): Recipe[] {
  const { key, chained } = dependency;
  const { binder } = sourceOf(scope, key);
  if (!binder) return [];
  return (chained ? binder.bindings.chained(key) : binder.bindings.own(key))
    .filter((binding) => accepts(binding, dependency))
    .map((binding) => {
      let home = binder;
      while (chained && home.parent && !home.bindings.own(key).includes(binding)) home = home.parent;
      return { binding, home, dependency };
    });
}

/** Whether a binding gives one value, which is kept. */
export function isKept({ binding }: Recipe): boolean {
  return binding.type !== 'ServiceRedirection' && binding.scope === 'Singleton';
}

/** What a recipe is declared to inject. */
export function injectedBy({ binding, dependency }: Recipe): Dependency[] {
  const { args, properties } = injectionsOf(binding, dependency);
  return [...args, ...properties.map(([, each]) => each)].filter((it) => !!it);
}

/**
 * Which edges a walk follows: those that a build needs, for loading; those that a copy would change too, for sharing;
 * or all, for closing.
 */
export type Reach = 'build' | 'copy' | 'all';

export function edgesSeen({ used, fields, asked }: Built, reach: Reach): Edge[] {
  return [
    ...(used ?? []),
    ...((reach !== 'build' && fields) || []),
    ...((reach === 'all' && asked?.values()) || []),
  ];
}

/** The edges from a recipe: those that its binding and its class declare, and those that its builds revealed. */
export function edgesOf(scope: ScopeState, recipe: Recipe, reach: Reach): Edge[] {
  const { binding } = recipe;
  // Neither a constant nor a class can be made again, whatever its fields read.
  if (binding.type === 'ConstantValue' && reach !== 'all') return [];
  const type = binding.type === 'Instance' && binding.implementationType;
  const builds = scope.chain().flatMap(({ instances }) => instances?.get(binding.id) ?? []);
  return [
    ...injectedBy(recipe),
    ...(type && reach !== 'build' ? fieldsOn(type.prototype) : []),
    ...(type && reach === 'all' ? fieldsOn(type) : []),
    ...builds.flatMap((each) => edgesSeen(each, reach)),
  ];
}

/**
 * Follows edges as far as they go in a scope. Every question about what depends on what is asked this way. It does not
 * go past a singleton or an override, nor past a recipe for which `stopsAt` holds.
 */
export function walk(
  scope: ScopeState,
  edges: readonly Edge[],
  reach: Reach,
  stopsAt: (recipe: Recipe) => boolean = () => false,
): Summary {
  const summary: Summary = { parts: new Map(), stops: [] };
  const met = new Set<number>();
  // A set visits what is added to it meanwhile, so depth cannot overflow the stack.
  const queue = new Set(edges);
  for (const edge of queue) {
    const [key, steps] = [keyOf(edge, scope), stepsOf(edge)];
    if (key === undefined) continue;
    summary.parts.set(key, (summary.parts.get(key) ?? new Map()).set(textOf(steps), steps));
    if (isSupplied(sourceOf(scope, key), steps)) continue;

    for (const recipe of recipesOf(scope, isDependency(edge) ? edge : dependencyOn(key))) {
      if (met.has(recipe.binding.id)) continue;
      met.add(recipe.binding.id);
      if (stopsAt(recipe)) summary.stops.push(recipe);
      else for (const next of edgesOf(scope, recipe, reach)) queue.add(next);
    }
  }
  return summary;
}

/** A field whose lazy key cannot be looked up fails when it is read, which may be never. */
function keyOf(edge: Edge, scope: ScopeState): Id | undefined {
  try {
    return edge.key;
  } catch {
    // The key may be there next time, so no summary may be kept.
    scope.learned();
    return undefined;
  }
}
