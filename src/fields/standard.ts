import { inContext } from '../errors.js';
import { declareField, fieldsOn, showMember, type Field } from '../model/declared-fields.js';
import { prototypesOf } from '../readonly/kinds.js';
import { accessorsOf } from './field-reader.js';
import { decorated, hasInitialiser, invalid, notAField } from './invalid-field.js';

/** Decorates a field under standard decorators, which reach a plain field only on each instance. */
export function decorateStandard(context: DecoratorContext, field: Field): unknown {
  const { name } = field;
  const { kind } = context;
  const useAccessor = `Write "accessor ${String(name)}"`;
  if (kind !== 'field' && kind !== 'accessor') throw notAField();
  if (kind === 'field' && context.private) throw invalid('a #private field can have no getter', useAccessor);
  if (!context.metadata)
    throw invalid('this compiler gives decorators no metadata', 'Upgrade it, or use experimentalDecorators');

  declareField(context.metadata, field);
  const accessors = accessorsOf(field);
  const on = (object: object, error: Error): unknown => inContext(error, decorated(showMember(object, name)));
  let isFirst = true;
  function init(this: object, value: unknown): void {
    if (value !== undefined) throw on(this, hasInitialiser());
    if (kind === 'field') {
      // Without useDefineForClassFields an assignment follows, which must not reach the setter of a base class.
      if (name in this) Object.defineProperty(this, name, { value, writable: true, configurable: true });
    } else if (Object.getOwnPropertyDescriptor(this, name)?.writable) {
      throw on(this, invalid('a field of a base class hides the getter', `${useAccessor} there too`));
    } else if (isFirst) {
      isFirst = false;
      // esbuild makes the accessor enumerable, and the first object is the only way to its class.
      for (const holder of [this, ...prototypesOf(this)]) {
        if (Object.getOwnPropertyDescriptor(holder, name)?.get === accessors.get)
          Reflect.defineProperty(holder, name, { enumerable: false });
      }
    }
  }
  if (kind === 'accessor') return { ...accessors, init };

  context.addInitializer(function (this: unknown) {
    const object = this as object;
    if (!Object.hasOwn(object, name))
      throw on(object, invalid('this compiler would overwrite the getter', useAccessor));
    const last =
      fieldsOn(field.isStatic ? object : Object.getPrototypeOf(object)).find((each) => each.name === name) ??
      field;
    // Not configurable, so that a subclass that declares the field again fails rather than hides it.
    Object.defineProperty(object, name, {
      ...(last === field ? accessors : accessorsOf(last)),
      enumerable: false,
      configurable: last !== field,
    });
  });
  return init;
}
