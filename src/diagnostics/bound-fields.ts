import type { Binding } from '../inversify/dependency.js';
import type { Id } from '../keys/key.js';
import { fieldsOn, type Field } from '../model/declared-fields.js';
import { declaredFrom } from '../model/providers.js';
import type { ContainerState, Provider, ScopeState } from '../model/records.js';
import { chainOf } from '../model/scopes.js';
import { shapeOf } from '../model/shapes.js';
import { declaredInForce, isCovered, sourceOf } from '../model/sources.js';
import { isObject } from '../readonly/kinds.js';

/** The class that a binding gives, as far as can be told without running it. */
function classOf(binding: Binding): unknown {
  if (binding.type === 'Instance') return binding.implementationType;
  if (binding.type === 'ConstantValue')
    return isObject(binding.value) && Object.getPrototypeOf(binding.value)?.constructor;
  return binding.serviceIdentifier;
}

/** The providers that a container would use, its own first. */
export function providersInForce(scope: ContainerState): Provider[] {
  return chainOf(scope).flatMap((each) =>
    [...new Set(each.bindings.all().map(({ serviceIdentifier }) => serviceIdentifier))].flatMap((key) => {
      const source = sourceOf(shapeOf(scope), key);
      return source.binder === each && !isCovered(source) ? source.providers : [];
    }),
  );
}

/** The fields, static ones too, of the classes that a container can give and of some more. */
export function boundFields(
  scope: ContainerState,
  more: readonly unknown[],
): [type: NewableFunction, field: Field][] {
  return [...new Set([...providersInForce(scope).map(({ binding }) => classOf(binding)), ...more])]
    .filter((type): type is NewableFunction => typeof type === 'function' && isObject(type.prototype))
    .flatMap((type) =>
      [...fieldsOn(type.prototype), ...fieldsOn(type)].map((field): [NewableFunction, Field] => [
        type,
        field,
      ]),
    );
}

/** The providers of the two binders that a container reads, its ancestors' first. */
export function declaredProviders(scope: ContainerState): Provider[] {
  return declaredFrom(scope).filter((each) => declaredInForce(sourceOf(shapeOf(scope), each.key)) === each);
}

/** Whether the binding in force takes the place of what a container above it binds or overrides. */
export function isRebound(scope: ScopeState, key: Id): boolean {
  const above = sourceOf(shapeOf(scope), key).binder?.parent;
  if (!above) return false;
  const { binder, layers } = sourceOf(shapeOf(above), key);
  return binder !== undefined || layers.length > 0;
}
