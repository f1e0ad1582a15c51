import type { Binding } from '../inversify/dependency.js';
import type { Id } from '../keys/key.js';
import { isObject } from '../readonly/kinds.js';
import { fieldsOn, type Field } from '../scopes/declared-fields.js';
import type { Singleton } from '../scopes/records.js';
import { baseSingleton, isCovered, sourceOf } from '../scopes/sources.js';
import type { ContainerState, ScopeState } from '../scopes/state.js';

/** The class that a binding gives, as far as can be told without running it. */
function classOf(binding: Binding): unknown {
  if (binding.type === 'Instance') return binding.implementationType;
  if (binding.type === 'ConstantValue')
    return isObject(binding.value) && Object.getPrototypeOf(binding.value)?.constructor;
  return binding.serviceIdentifier;
}

/** The fields, static ones too, of the classes that a container can give and of some more. */
export function boundFields(
  scope: ContainerState,
  more: readonly unknown[],
): [type: NewableFunction, field: Field][] {
  const inForce = scope.chain().flatMap((each) =>
    each.bindings.all().filter(({ serviceIdentifier }) => {
      const source = sourceOf(scope, serviceIdentifier);
      return source.binder === each && !isCovered(source);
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
export function boundSingletons(scope: ContainerState): Singleton[] {
  const all = scope
    .chain()
    .reverse()
    .flatMap(({ singletons }) => [...singletons.values()]);
  return all.filter((singleton) => baseSingleton(sourceOf(scope, singleton.key)) === singleton);
}

/** Whether the binding in force takes the place of what a container above it binds or overrides. */
export function isRebound(scope: ScopeState, key: Id): boolean {
  const above = sourceOf(scope, key).binder?.parent;
  if (!above) return false;
  const { binder, patches } = sourceOf(above, key);
  return binder !== undefined || patches.length > 0;
}
