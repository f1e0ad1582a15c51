import type {
  Binding,
  BindingConstraints,
  ClassElementMetadata,
  ManagedClassElementMetadata,
  ResolvedValueElementMetadata,
} from '@inversifyjs/core';
import type { GetAllOptions } from 'inversify';
import { unwrapKey, type Id } from '../keys/key.js';
import { metadataOf, requireMetadata } from './internals.js';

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
  /** The value goes into a service, which may keep it, and not to the caller of a `get`. */
  readonly isInjected: boolean;
  /** A place for the layer above to remember which bindings accept it. */
  chosen: unknown;
}

/** What a binding asks for in order to make a value. */
export interface Injections {
  /** The arguments of a constructor (`undefined` if unmanaged) or of a factory, or the target of an alias. */
  readonly args: readonly (Dependency | undefined)[];
  readonly properties: readonly (readonly [string | symbol, Dependency])[];
}

// The values of inversify's ClassElementMetadataKind, which its entry point does not export.
const MULTIPLE = 0;
const SINGLE = 1;
const UNMANAGED = 2;

const NO_TAGS: Dependency['tags'] = new Map();

/** The dependency of a `get` or a `getAll`. */
export function dependencyOn(
  key: Id,
  many = false,
  options: GetAllOptions = {},
  isInjected = false,
): Dependency {
  const { name, tag, chained = false, optional = false, autobind } = options;
  return {
    key,
    name,
    tags: tag ? new Map([[tag.key, tag.value]]) : NO_TAGS,
    many,
    chained: many && chained,
    optional,
    autobind,
    parent: undefined,
    isInjected,
    chosen: undefined,
  };
}

const acceptAll = (): boolean => true;

/** Describes a factory with an `inject` list as inversify would. The binding is in no container. */
export function describeFactory(key: Id, factory: unknown, inject: readonly Id[]): Binding {
  const args = inject.map((value) => ({
    kind: SINGLE,
    name: undefined,
    optional: false,
    tags: NO_TAGS,
    value,
  }));
  const described = { type: 'ResolvedValue', factory, metadata: { arguments: args } };
  return { ...described, serviceIdentifier: key, isSatisfiedBy: acceptAll } as unknown as Binding;
}

/** Like {@link describeFactory}, for a class. It throws if the class does not say what its constructor takes. */
export function describeClass(key: Id, type: NewableFunction): Binding {
  requireMetadata(type);
  const described = { type: 'Instance', implementationType: type };
  return { ...described, serviceIdentifier: key, isSatisfiedBy: acceptAll } as unknown as Binding;
}

/** What a binding injects when it answers a dependency. */
export function injectionsOf(binding: Binding, parent: Dependency): Injections {
  switch (binding.type) {
    case 'Instance':
      return classInjections(binding.implementationType, parent);
    case 'ResolvedValue':
      return { args: binding.metadata.arguments.map((each) => injected(each, parent)), properties: [] };
    case 'ServiceRedirection':
      return {
        args: [{ ...parent, key: binding.targetServiceIdentifier, parent, chosen: undefined }],
        properties: [],
      };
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
    isInjected: true,
    chosen: undefined,
  };
}

/** Whether a binding's `when` constraint accepts a dependency. */
export function accepts(binding: Binding, dependency: Dependency): boolean {
  return binding.isSatisfiedBy(constraintsOf(dependency));
}

/** Whether a binding's constraint asks what a dependency is injected into. */
export function looksAtAncestors(binding: Binding, dependency: Dependency): boolean {
  let hasLooked = false;
  binding.isSatisfiedBy({ ...constraintsOf(dependency), getAncestor: () => void (hasLooked = true) });
  return hasLooked;
}

function constraintsOf({ key, name, tags, parent }: Dependency): BindingConstraints {
  return { serviceIdentifier: key, name, tags, getAncestor: () => parent && constraintsOf(parent) };
}

const NO_METHODS: readonly string[] = [];
const methodsByBinding = new WeakMap<Binding, Record<'postConstruct' | 'preDestroy', (string | symbol)[]>>();

/** The names of a class's `@postConstruct` or `@preDestroy` methods. */
export function lifecycleMethods(
  binding: Binding,
  stage: 'postConstruct' | 'preDestroy',
): readonly (string | symbol)[] {
  if (binding.type !== 'Instance') return NO_METHODS;
  let methods = methodsByBinding.get(binding);
  if (!methods) {
    const lifecycle = metadataOf(binding.implementationType)?.lifecycle;
    methods = {
      postConstruct: [...(lifecycle?.postConstructMethodNames ?? [])],
      preDestroy: [...(lifecycle?.preDestroyMethodNames ?? [])],
    };
    methodsByBinding.set(binding, methods);
  }
  return methods[stage];
}
