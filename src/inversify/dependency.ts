import type {
  Binding,
  BindingConstraints,
  ClassElementMetadata,
  ManagedClassElementMetadata,
  ResolvedValueElementMetadata,
} from '@inversifyjs/core';
import type { GetAllOptions } from 'inversify';
import { unwrapKey, type Id } from '../keys/key.js';
import { metadataOf } from './internals.js';

export type { Binding };

/** A binding that gives values itself, unlike an alias. */
export type ValueBinding = Exclude<Binding, { type: 'ServiceRedirection' }>;

/** One ask for a key: a `get`, or an injection. */
export interface Dependency {
  readonly key: Id;
  readonly name: BindingConstraints['name'];
  readonly tags: BindingConstraints['tags'];
  readonly many: boolean;
  readonly chained: boolean;
  readonly optional: boolean;
  /** The option of the `get`, which wins over the container's. */
  readonly autobind: boolean | undefined;
  /** The dependency that this one is injected into. A binding's constraint may look at it. */
  readonly parent: Dependency | undefined;
}

/** What a binding asks for in order to make a value. */
export interface Injections {
  /** The arguments of a constructor (`undefined` if unmanaged) or of a factory, or the target of an alias. */
  readonly args: readonly (Dependency | undefined)[];
  readonly properties: readonly (readonly [string | symbol, Dependency])[];
}

// The values of inversify's ClassElementMetadataKind, which its entry point does not export.
const MULTIPLE = 0;
const UNMANAGED = 2;

/** The dependency of a `get` or a `getAll`. */
export function dependencyOn(key: Id, many = false, options: GetAllOptions = {}): Dependency {
  const { name, tag, chained = false, optional = false, autobind } = options;
  const tags = new Map(tag && [[tag.key, tag.value]]);
  return { key, name, tags, many, chained: many && chained, optional, autobind, parent: undefined };
}

/** What a binding injects when it answers a dependency. */
export function injectionsOf(binding: Binding, parent: Dependency): Injections {
  switch (binding.type) {
    case 'Instance':
      return classInjections(binding.implementationType, parent);
    case 'ResolvedValue':
      return { args: binding.metadata.arguments.map((each) => injected(each, parent)), properties: [] };
    case 'ServiceRedirection':
      return { args: [{ ...parent, key: binding.targetServiceIdentifier, parent }], properties: [] };
    default:
      return { args: [], properties: [] };
  }
}

/** inversify has refused a class with incomplete metadata already, when it was bound. */
function classInjections(type: NewableFunction, parent: Dependency): Injections {
  const metadata = metadataOf(type);
  const args = metadata?.constructorArguments ?? [];
  const properties = [...(metadata?.properties ?? [])];
  const managed = (element: ClassElementMetadata): Dependency | undefined =>
    element.kind === UNMANAGED ? undefined : injected(element as ManagedClassElementMetadata, parent);
  return {
    args: args.map(managed),
    properties: properties.flatMap(([name, element]) => {
      const dependency = managed(element);
      return dependency ? [[name, dependency] as const] : [];
    }),
  };
}

function injected(
  element: ManagedClassElementMetadata | ResolvedValueElementMetadata,
  parent: Dependency,
): Dependency {
  const { value, name, tags, kind, optional } = element;
  const [many, chained] = [kind === MULTIPLE, 'chained' in element && element.chained];
  return {
    key: unwrapKey(value) as Id,
    name,
    tags,
    many,
    chained,
    optional,
    autobind: parent.autobind,
    parent,
  };
}

/** Whether a binding's `when` constraint accepts a dependency. */
export function accepts(binding: Binding, dependency: Dependency): boolean {
  return binding.isSatisfiedBy(constraintsOf(dependency));
}

function constraintsOf({ key, name, tags, parent }: Dependency): BindingConstraints {
  return { serviceIdentifier: key, name, tags, getAncestor: () => parent && constraintsOf(parent) };
}

const methodsByBinding = new WeakMap<Binding, Record<'postConstruct' | 'preDestroy', (string | symbol)[]>>();

/** The names of a class's `@postConstruct` or `@preDestroy` methods. */
export function lifecycleMethods(
  binding: Binding,
  stage: 'postConstruct' | 'preDestroy',
): (string | symbol)[] {
  let methods = methodsByBinding.get(binding);
  if (!methods) {
    const lifecycle =
      binding.type === 'Instance' ? metadataOf(binding.implementationType)?.lifecycle : undefined;
    methods = {
      postConstruct: [...(lifecycle?.postConstructMethodNames ?? [])],
      preDestroy: [...(lifecycle?.preDestroyMethodNames ?? [])],
    };
    methodsByBinding.set(binding, methods);
  }
  return methods[stage];
}
