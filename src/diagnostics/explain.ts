import { noContainer, scopeFor } from '../context/active-scope.js';
import { stateOf } from '../context/owners.js';
import { asPartOf } from '../errors.js';
import { fieldNamed, showField } from '../fields/field-reader.js';
import { nameOf } from '../keys/key.js';
import { overlap, showSteps } from '../keys/path.js';
import { showMember, type Field } from '../model/declared-fields.js';
import { liveShapeOf, shapeOf } from '../model/shapes.js';
import { sourceOf } from '../model/sources.js';
import { checkReadable } from '../resolve/read.js';
import type { Explain, Explanation } from '../types/fields.js';
import { isRebound } from './bound-fields.js';

/** Tells which key and path a field reads, and whether an override supplies its value. */
export const explain = ((object: object, name: string | symbol): Explanation => {
  const field = asPartOf(`explain() was given ${showMember(object, name)}`, () => fieldNamed(object, name));
  return asPartOf(showField(object, field), () => ({
    key: nameOf(field.key),
    path: showSteps(field.steps),
    source: originOf(object, field),
  }));
}) as Explain;

function originOf(object: object, field: Field): Explanation['source'] {
  const state = stateOf(object);
  if (state?.overrides?.some((override) => override.field === field)) return 'field override';

  const scope = scopeFor(state?.owner);
  if (!scope) throw noContainer();
  liveShapeOf(scope);
  checkReadable(scope, field);
  const { layers, loadedAt } = sourceOf(shapeOf(scope), field.key);
  const isOverridden = loadedAt !== undefined || layers.some(({ steps }) => overlap(steps, field.steps));
  return isOverridden || isRebound(scope, field.key) ? 'container override' : 'singleton';
}
