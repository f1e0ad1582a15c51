import { declareField, fieldsOf, showMember, type Field } from '../container/declared-fields.js';
import { fault } from '../errors.js';
import { toId } from '../keys/key.js';
import { toSteps } from '../keys/path.js';
import type { DecoratorFor, FromSingleton } from '../types/fields.js';
import { accessorsOf } from './field-reader.js';

type Name = string | symbol;
/** Babel describes a field by its `initializer`. */
type LegacyDescriptor = PropertyDescriptor & { initializer?: unknown };

/** Makes a live, read-only field that reads a singleton, or one part of it. */
export const fromSingleton = ((key: unknown, path?: unknown) =>
  (target: object, site?: Name | DecoratorContext, descriptor?: LegacyDescriptor | number): unknown => {
    const standard = typeof site === 'object';
    const name = standard ? site.name : site;
    const label =
      standard || !name ? String(name ?? (target as NewableFunction).name) : showMember(target, name);
    const what = `${label} is decorated with @fromSingleton`;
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

function decorateLegacy(
  target: object,
  descriptor: LegacyDescriptor | undefined,
  field: Field,
  what: string,
): PropertyDescriptor {
  const isAccessor = descriptor?.get && descriptor.set;
  if (!isAccessor && (descriptor?.value ?? descriptor?.get ?? descriptor?.set)) throw notAField(what);
  if (descriptor?.initializer || Object.getOwnPropertyDescriptor(target, field.name)?.value !== undefined) {
    throw hasInitialiser(what);
  }

  declareField(field.isStatic ? target : target.constructor, field);
  const property = { ...accessorsOf(field), enumerable: false, configurable: true };
  Object.defineProperty(target, field.name, property);
  return property;
}

function decorateStandard(context: DecoratorContext, field: Field, what: string): unknown {
  if (context.kind !== 'field' && context.kind !== 'accessor') throw notAField(what);
  if (context.kind === 'field' && context.private) {
    throw fault(
      'INVALID_FIELD',
      what,
      'a #private field can have no getter',
      `Write "accessor ${String(field.name)}"`,
    );
  }
  if (!context.metadata) {
    throw fault(
      'INVALID_FIELD',
      what,
      'this compiler gives decorators no metadata',
      'Upgrade it, or use experimentalDecorators',
    );
  }

  declareField(context.metadata, field);
  const accessors = accessorsOf(field);
  function init(this: unknown, value: unknown): void {
    if (value !== undefined)
      throw hasInitialiser(`${showMember(this as object, field.name)} is decorated with @fromSingleton`);
  }
  if (context.kind === 'accessor') return { ...accessors, init };

  context.addInitializer(function (this: unknown) {
    // Not configurable, so that a subclass that declares the field again fails rather than hides it.
    const isLast = fieldsOf(this as object).includes(field);
    Object.defineProperty(this, field.name, { ...accessors, enumerable: false, configurable: !isLast });
  });
  return init;
}

function notAField(what: string): Error {
  return fault(
    'INVALID_FIELD',
    what,
    'it is not a field',
    'Decorate a field, or call readSingleton() in a function',
  );
}

function hasInitialiser(what: string): Error {
  return fault(
    'INVALID_FIELD',
    what,
    'it has an initialiser',
    'Remove it: a default belongs in the singleton',
  );
}
