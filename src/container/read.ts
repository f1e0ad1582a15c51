import { fault } from '../errors.js';
import { nameOf, type Id } from '../keys/key.js';
import type { Part } from '../keys/path.js';
import { readPlain } from '../readonly/index.js';
import { isThenable } from '../readonly/kinds.js';
import { newBuild, within } from './ambient.js';
import type { Recipe } from './inversify/recipe.js';
import { layersOf, readLayers, saying } from './layers.js';
import { plainRecipe, resolveRecipe } from './resolve.js';
import type { Reading, Scope } from './scope.js';

/** How a container reads a part. The result holds until the container's version changes. */
export function readingOf(scope: Scope, { key, steps }: Part, what: string): Reading {
  const layers = layersOf(scope, key, what);
  const reading = readLayers(layers, steps, what);
  if (reading) return reading;

  const recipe = singletonRecipe(scope, key, what);
  const live = (): unknown => {
    const build = newBuild(scope, false);
    const base = within(build, () => resolveRecipe(recipe, build));
    if (isThenable(base)) {
      // The next getAsync reports a failure.
      base.then(undefined, () => {});
      const name = nameOf(key);
      throw fault(
        'NOT_STARTED',
        what,
        `${name} is asynchronous and not ready`,
        `Await container.getAsync(${name}) first`,
      );
    }
    return saying(what, () => readPlain(layers.singleton?.sharing, base, layers.patches, steps));
  };
  return { live };
}

/** The recipe of a key that plain inversify binds to one value. */
export function singletonRecipe(scope: Scope, key: Id, what: string): Recipe {
  const recipe = plainRecipe(scope, key, what);
  let target: Recipe | undefined = recipe;
  while (target?.binding.type === 'ServiceRedirection') target = target.args[0]!.recipes[0];
  if (target?.placeholder || target?.binding.scope === 'Singleton') return recipe;
  throw fault(
    'NOT_A_SINGLETON',
    what,
    `the binding of ${nameOf(key)} makes a new value each time`,
    'Bind it with bindSingleton(), toConstantValue() or inSingletonScope()',
  );
}

export function noContainer(what: string): Error {
  return fault(
    'NO_CONTAINER',
    what,
    'there is no container to read from',
    'Await bootstrap(container) in main; in a test, use createTestContainer() or overrideField()',
  );
}
