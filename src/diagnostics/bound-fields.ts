import { fieldsOn, type Field } from '../container/declared-fields.js';
import type { Binding } from '../container/inversify/recipe.js';
import { baseSingleton, isCovered, layersOf } from '../container/layers.js';
import type { Scope, Singleton } from '../container/scope.js';
import { isObject } from '../readonly/kinds.js';

/** The class that a binding gives, as far as can be told without running it. */
function classOf(binding: Binding): unknown {
  if (binding.type === 'Instance') return binding.implementationType;
  if (binding.type === 'ConstantValue')
    return isObject(binding.value) && Object.getPrototypeOf(binding.value)?.constructor;
  return binding.serviceIdentifier;
}

/** The fields, static ones too, of the classes that a container can give and of some more. */
export function boundFields(
  scope: Scope,
  more: readonly unknown[],
  what: string,
): [type: NewableFunction, field: Field][] {
  const inForce = scope.chain().flatMap((each) =>
    each.bindings.own().filter(({ serviceIdentifier }) => {
      const layers = layersOf(scope, serviceIdentifier, what);
      return layers.binder === each && !isCovered(layers, []);
    }),
  );
  return [...new Set([...inForce.map(classOf), ...more])]
    .filter((type): type is NewableFunction => typeof type === 'function' && isObject(type.prototype))
    .flatMap((type) =>
      [...fieldsOn(type.prototype), ...fieldsOn(type)].map((field): [NewableFunction, Field] => [
        type,
        field,
      ]),
    );
}

/** The singletons that a container reads, its ancestors' first. */
export function boundSingletons(scope: Scope, what: string): Singleton[] {
  const all = scope
    .chain()
    .reverse()
    .flatMap(({ singletons }) => [...singletons.values()]);
  return all.filter((singleton) => baseSingleton(layersOf(scope, singleton.key, what)) === singleton);
}
