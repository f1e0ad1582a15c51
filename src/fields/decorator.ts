import { asPartOf, inContext } from '../errors.js';
import { isLazyKey, nameOf, toId } from '../keys/key.js';
import { isObject } from '../readonly/kinds.js';
import { showMember, type Field } from '../model/declared-fields.js';
import type { DecoratorFor, FromSingleton } from '../types/fields.js';
import { decorated, invalid, notAField } from './invalid-field.js';
import { decorateLegacy, type LegacyDescriptor } from './legacy.js';
import { newField } from './new-field.js';
import { decorateStandard } from './standard.js';

/** Makes a live, read-only field that reads a singleton, or one part of it. */
export const fromSingleton = ((...args: unknown[]) => {
  refuseUncalled(args, '@fromSingleton', 'Write @fromSingleton(key) or @fromSingleton(key, path)');
  return decorator(args[0], args[1]);
}) as FromSingleton;

/** Makes a decorator for one singleton, so that a field names only its path. */
export const decoratorFor = ((key: unknown) => {
  const name = isLazyKey(key)
    ? 'a lazy key'
    : asPartOf('decoratorFor() was called', () => nameOf(toId(key, 'INVALID_FIELD')));
  return (...args: unknown[]) => {
    refuseUncalled(
      args,
      `The decorator for ${name}`,
      'Call it with a path, or with none for the whole singleton',
    );
    return decorator(key, args[0]);
  };
}) as DecoratorFor;

/** Used as a decorator itself, a factory gets a standard context, or a class or prototype, a name and a descriptor. */
function refuseUncalled(args: unknown[], label: string, fix: string): void {
  const [target, site] = args;
  const isUncalled = isObject(site)
    ? 'kind' in site
    : args.length > 2 && isObject(target) && typeof site !== 'number';
  if (isUncalled) throw inContext(invalid('it has no parentheses', fix), `${label} is on a field`);
}

function decorator(key: unknown, path: unknown): unknown {
  return (
    target: object,
    site?: Field['name'] | DecoratorContext,
    descriptor?: LegacyDescriptor | number,
  ): unknown => {
    const standard = typeof site === 'object';
    const name = standard ? site.name : site;
    const label =
      standard || !name ? String(name ?? (target as NewableFunction).name) : showMember(target, name);
    return asPartOf(decorated(label), () => {
      const isStatic = standard ? 'static' in site && site.static : typeof target === 'function';
      const field = newField(key, path, name!, isStatic);
      if (standard) return decorateStandard(site, field);
      if (name === undefined || typeof descriptor === 'number') throw notAField();
      return decorateLegacy(target, descriptor, field);
    });
  };
}
