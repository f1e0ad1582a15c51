import { showMember, type Field } from '../container/declared-fields.js';
import { toId } from '../keys/key.js';
import { toSteps } from '../keys/path.js';
import type { DecoratorFor, FromSingleton } from '../types/fields.js';
import { decorated, notAField } from './invalid-field.js';
import { decorateLegacy, type LegacyDescriptor } from './legacy.js';
import { decorateStandard } from './standard.js';

/** Makes a live, read-only field that reads a singleton, or one part of it. */
export const fromSingleton = ((key: unknown, path?: unknown) =>
  (
    target: object,
    site?: Field['name'] | DecoratorContext,
    descriptor?: LegacyDescriptor | number,
  ): unknown => {
    const standard = typeof site === 'object';
    const name = standard ? site.name : site;
    const label =
      standard || !name ? String(name ?? (target as NewableFunction).name) : showMember(target, name);
    const what = decorated(label);
    const field: Field = {
      key: toId(key, what, 'INVALID_FIELD'),
      steps: toSteps(path, what),
      name: name!,
      isStatic: standard ? 'static' in site && site.static : typeof target === 'function',
    };
    if (standard) return decorateStandard(site, field, what);
    if (name === undefined || typeof descriptor === 'number') throw notAField(what);
    return decorateLegacy(target, descriptor, field, what);
  }) as FromSingleton;

/** Makes a decorator for one singleton, so that a field names only its path. */
export const decoratorFor = ((key: unknown) => {
  toId(key, 'decoratorFor() was called', 'INVALID_FIELD');
  return (path?: unknown) => fromSingleton(key as never, path as never);
}) as DecoratorFor;
