import { fault } from '../errors.js';
import { nameOf, toId, type Id } from '../keys/key.js';
import { showPart, startsWith, toSteps, type Part } from '../keys/path.js';
import { Patch, protectOverride } from '../readonly/index.js';
import { isPlaceholder } from './inversify/recipe.js';
import { baseSingleton, layersOf, requireExposed, saying, valueOf } from './layers.js';
import { readingOf } from './read.js';
import type { Scope } from './scope.js';

export function override(scope: Scope, key: unknown, path: unknown, value: unknown): void {
  const part: Part = {
    key: toId(key, 'override() was called'),
    steps: toSteps(path, 'override() was called'),
  };
  const what = `${showPart(part)} was overridden`;
  if (!scope.parent) {
    throw fault(
      'NOT_A_CHILD',
      what,
      'the container is not a child',
      'Override it in container.createChild()',
    );
  }
  const layers = layersOf(scope, part.key, what);
  requireExposed(layers, part.steps, what);
  if (part.steps.includes('constructor')) refuseInheritedConstructor(scope, part, what);

  const patch = new Patch(
    part.steps,
    saying(what, () => protectOverride(layers.singleton?.sharing, value, part)),
  );
  const kept = scope.overrides.get(part.key)?.filter(({ steps }) => !startsWith(steps, part.steps)) ?? [];
  scope.overrides.set(part.key, [...kept, patch]);

  // inversify must be able to plan the key, and without building what the override replaces.
  const plannable =
    baseSingleton(layers) || scope.bindings.own(part.key).length || (layers.binder && part.steps.length);
  if (plannable) scope.bindings.announceChange();
  else addPlaceholder(scope, part.key);
}

export function addPlaceholder(scope: Scope, key: Id): void {
  scope.bindings.addPlaceholder(key, () =>
    valueOf(readingOf(scope, { key, steps: [] }, `${nameOf(key)} was resolved`)),
  );
}

/** Forgets a container's overrides of a key, as a later `bind` or `unbind` must. */
export function dropOverrides(scope: Scope, key: Id): void {
  if (!scope.overrides.delete(key)) return;
  const placeholder = !scope.singletons.has(key) && scope.bindings.own(key).find(isPlaceholder);
  if (placeholder) scope.bindings.remove(placeholder);
  else scope.bindings.announceChange();
}

/** Fails now if it can be known now. Over a parent that has not started, the first read fails instead. */
function refuseInheritedConstructor(scope: Scope, part: Part, what: string): void {
  try {
    valueOf(readingOf(scope, part, what));
  } catch (error) {
    if ((error as { code?: string }).code === 'INVALID_PATH') throw error;
  }
}
