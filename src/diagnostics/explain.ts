import { scopeFor } from '../container/ambient.js';
import { layersOf } from '../container/layers.js';
import { stateOf } from '../container/ownership.js';
import { noContainer } from '../container/read.js';
import type { Scope } from '../container/scope.js';
import { fieldNamed, showField } from '../fields/field-reader.js';
import { nameOf } from '../keys/key.js';
import { overlap, showSteps, type Part } from '../keys/path.js';
import type { Explain, Explanation } from '../types/fields.js';
import { checkReadable } from './verify.js';

/** Tells which key and path a field reads, and whether an override supplies its value. */
export const explain = ((object: object, name: string | symbol): Explanation => {
  const field = fieldNamed(object, name, 'explain');
  const names = { key: nameOf(field.key), path: showSteps(field.steps) };
  const state = stateOf(object);
  if (state?.overrides?.some((override) => override.field === field))
    return { ...names, source: 'field override' };

  const what = showField(object, field);
  const scope = scopeFor(state?.owner);
  if (!scope) throw noContainer(what);
  checkReadable(scope, field, what);
  return { ...names, source: isOverridden(scope, field, what) ? 'container override' : 'singleton' };
}) as Explain;

function isOverridden(scope: Scope, { key, steps }: Part, what: string): boolean {
  const { patches, binder } = layersOf(scope, key, what);
  return (
    patches.some((patch) => overlap(patch.steps, steps)) || (binder?.parent?.bindings.isBound(key) ?? false)
  );
}
