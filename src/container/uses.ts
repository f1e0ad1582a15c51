import { overlap, type Part } from '../keys/path.js';
import { fieldsOn } from './declared-fields.js';
import type { Dependency, Recipe } from './inversify/recipe.js';
import { protectPlain, readOver } from '../readonly/index.js';
import { baseSingleton, isCovered, layersOf, readLayers } from './layers.js';
import type { Scope } from './scope.js';

const WHAT = 'A service was resolved';

/** What something depends on, at any depth. */
export class Uses {
  readonly parts: Part[] = [];
  readonly recipes = new Set<Recipe>();
  private readonly chain: Scope[];

  /** Without `lazyToo`, fields are left out unless they were read during construction. */
  constructor(
    private readonly scope: Scope,
    private readonly lazyToo: boolean,
  ) {
    this.chain = scope.chain();
  }

  addDependency({ key, recipes }: Dependency): this {
    this.parts.push({ key, steps: [] });
    for (const recipe of recipes) this.addRecipe(recipe);
    return this;
  }

  addRecipe(recipe: Recipe): this {
    const { binding, args, properties } = recipe;
    // A constant cannot be made again, whatever its fields read.
    if (this.recipes.has(recipe) || binding.type === 'ConstantValue') return this;
    this.recipes.add(recipe);

    for (const arg of args) if (arg) this.addDependency(arg);
    for (const [, property] of properties) this.addDependency(property);
    if (this.lazyToo && binding.type === 'Instance')
      this.addReads(fieldsOn(binding.implementationType.prototype));

    for (const { instances } of this.chain) {
      const learned = instances.get(binding.id)?.learned;
      if (!learned) continue;
      for (const dependency of learned.dependencies) this.addDependency(dependency);
      this.addReads(learned.reads);
      if (this.lazyToo) this.addReads(learned.fields);
    }
    return this;
  }

  private addReads(parts: Iterable<Part>): void {
    for (const part of parts) {
      this.parts.push(part);
      const layers = layersOf(this.scope, part.key, WHAT);
      if (!layers.binder || baseSingleton(layers) || isCovered(layers, part.steps)) continue;
      try {
        for (const recipe of this.scope.plan(part.key, WHAT).recipes) this.addRecipe(recipe);
      } catch {
        // A field that cannot be planned fails when it is read, which may be never.
      }
    }
  }
}

/** The overrides, bindings and activation handlers by which a child itself changes a part. */
export function changesTo(child: Scope, part: Part): unknown[] {
  const all = child.overrides.get(part.key) ?? [];
  const patches =
    all.length && isComputed(child, part) ? all : all.filter(({ steps }) => overlap(steps, part.steps));
  const rebound = layersOf(child, part.key, WHAT).binder === child;
  const bindings = rebound ? child.bindings.own(part.key).map(({ id }) => id) : [];
  return [...patches, ...bindings, ...ownActivations(child, part.key)];
}

export function ownActivations(child: Scope, key: Part['key']): unknown[] {
  return child.plansAlone
    ? child.bindings.activations(key).slice(child.parent?.bindings.activations(key).length)
    : [];
}

/** Whether a part may come from a getter or be a method, and so may look at any other part. */
function isComputed(scope: Scope, { key, steps }: Part): boolean {
  const layers = layersOf(scope, key, WHAT);
  const [binding] = layers.binder?.bindings.own(key) ?? [];
  const singleton = baseSingleton(layers);
  if (!isCovered(layers, steps)) {
    if (singleton ? singleton.scope.state !== 'started' : !binding) return false;
    // There is no telling without building it.
    if (!singleton && binding!.type !== 'ConstantValue') return true;
  }
  try {
    const { live, value } =
      readLayers(layers, steps, WHAT) ??
      readOver(
        protectPlain(layers.singleton?.sharing, (binding as { value: unknown }).value),
        layers.patches,
        steps,
      );
    return live !== undefined || typeof value === 'function';
  } catch {
    return false;
  }
}
