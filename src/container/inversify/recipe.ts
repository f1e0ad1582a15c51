import type {
  Binding,
  InstanceBindingNode,
  PlanBindingNode,
  PlanServiceNode,
  PlanServiceRedirectionBindingNode,
  ResolvedValueBindingNode,
} from '@inversifyjs/core';
import type { Newable } from 'inversify';
import type { Id } from '../../keys/key.js';

export type { Binding };

/** A binding that gives values itself, unlike an alias. */
export type ValueBinding = Exclude<Binding, { type: 'ServiceRedirection' }>;

/** One request in an inversify plan, with the bindings that answer it. */
export interface Dependency {
  readonly key: Id;
  readonly many: boolean;
  readonly recipes: readonly Recipe[];
}

/** How to get a value from one binding. It names no container, so any container that agrees on it may follow it. */
export interface Recipe {
  readonly binding: Binding;
  /** The binding only stands for a singleton or an override. */
  readonly placeholder: boolean;
  /** Some container may have an `onActivation` handler for it. */
  readonly activated: boolean;
  /** Constructor or factory arguments (`undefined` if unmanaged), or the target of an alias. */
  readonly args: readonly (Dependency | undefined)[];
  readonly properties: readonly [string | symbol, Dependency][];
  readonly postConstruct: readonly (string | symbol)[];
  /** The class, if all there is to do is to construct a new one with `args`. */
  readonly bareClass: Newable | undefined;
}

type AnyBindingNode = Partial<InstanceBindingNode> &
  Partial<Pick<ResolvedValueBindingNode, 'params'> & Pick<PlanServiceRedirectionBindingNode, 'redirection'>>;

/** The factories of placeholder bindings. Snapshots copy a binding but keep its factory. */
export const placeholders = new WeakSet<object>();

export function isPlaceholder(binding: Binding): boolean {
  return binding.type === 'DynamicValue' && placeholders.has(binding.value);
}

/** Makes a function that reads the nodes of inversify's plans, each node once. */
export function planReader(isActivated: (key: Id) => boolean): (node: PlanServiceNode) => Dependency {
  const known = new Map<PlanServiceNode, Dependency>();

  function readRecipe(node: PlanBindingNode): Recipe {
    const { constructorParams, params, redirection, propertyParams, classMetadata } = node as AnyBindingNode;
    const args = constructorParams ?? params ?? (redirection ? [redirection] : []);
    const { binding } = node;
    const activated = isActivated(binding.serviceIdentifier);
    const properties = [...(propertyParams ?? [])];
    const postConstruct = [...(classMetadata?.lifecycle.postConstructMethodNames ?? [])];
    const isBare =
      binding.type === 'Instance' &&
      binding.scope === 'Transient' &&
      !(activated || binding.onActivation || properties.length || postConstruct.length);
    return {
      binding,
      placeholder: isPlaceholder(binding),
      activated,
      args: args.map((arg) => ('serviceIdentifier' in arg ? read(arg) : undefined)),
      properties: properties.map(([name, property]) => [name, read(property)]),
      postConstruct,
      bareClass: isBare ? binding.implementationType : undefined,
    };
  }

  function read(node: PlanServiceNode): Dependency {
    let dependency = known.get(node);
    if (!dependency) {
      const { serviceIdentifier: key, bindings } = node;
      const many = Array.isArray(bindings);
      dependency = { key, many, recipes: (many ? bindings : bindings ? [bindings] : []).map(readRecipe) };
      known.set(node, dependency);
    }
    return dependency;
  }

  return read;
}
