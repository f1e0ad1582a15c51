import {
  accepts,
  describeFactory,
  injectionsOf,
  type Binding,
  type Dependency,
  type Injections,
} from '../inversify/dependency.js';
import { defaults, type Id } from '../keys/key.js';
import { sharingOf } from '../readonly/index.js';
import { isAsyncFunction } from '../readonly/kinds.js';
import type { Answer, ContainerState, Declaration, Lifetime, Provider, Source } from './records.js';

const LIFETIMES = { Singleton: 'inferred', Request: 'perGet', Transient: 'transient' } as const;

/** The provider of one of inversify's own bindings. */
export function providerOf(binding: Binding, home: ContainerState): Provider {
  const lifetime = binding.type === 'ServiceRedirection' ? 'transient' : LIFETIMES[binding.scope];
  return {
    id: binding.id,
    key: binding.serviceIdentifier,
    home,
    lifetime,
    binding,
    factory: factoryOf(binding),
    hasPreDestroy: undefined,
    declared: undefined,
  };
}

function factoryOf(binding: Binding): Provider['factory'] {
  const factory = 'factory' in binding ? binding.factory : binding.type === 'DynamicValue' && binding.value;
  return !factory ? undefined : isAsyncFunction(factory) ? 'async' : 'sync';
}

/** inversify counts its bindings up from zero, so ours count down. */
let lastId = 0;

/** A provider from one of the two binders, or the default of a key. */
export function declare(
  binding: Binding,
  home: ContainerState | undefined,
  lifetime: Lifetime,
  declared: Declaration,
): Provider {
  return {
    id: --lastId,
    key: binding.serviceIdentifier,
    home,
    lifetime,
    binding,
    factory: factoryOf(binding),
    hasPreDestroy: undefined,
    declared,
  };
}

const defaultProviders = new Map<Id, Provider>();

/** The provider of a key's default, if it has one. All containers share it. */
export function defaultOf(key: Id): Provider | undefined {
  const create = defaults.get(key);
  if (create && !defaultProviders.has(key)) {
    const declared = { kind: 'data', sharing: sharingOf('data', {}) } as const;
    defaultProviders.set(key, declare(describeFactory(key, create, []), undefined, 'singleton', declared));
  }
  return defaultProviders.get(key);
}

/** The providers of a key in one container. */
export function providersIn(container: ContainerState, key: Id): Provider[] {
  const declared = container.declared.get(key);
  return declared ? [declared] : container.bindings.own(key).map((each) => providerOf(each, container));
}

/** The providers of the two binders in a container and its ancestors, the ancestors' first. */
export function declaredFrom(container: ContainerState | undefined): Provider[] {
  return container ? [...declaredFrom(container.parent), ...container.declared.values()] : [];
}

/** The answers that were last found for a dependency, and the providers that they were chosen from. */
interface Chosen {
  readonly from: readonly Provider[];
  readonly answers: readonly Answer[];
}

/** The providers that accept a dependency. Shapes with the same bindings of the key get the same answers. */
export function answersOf({ providers, binder }: Source, dependency: Dependency): readonly Answer[] {
  const known = dependency.chosen as Chosen | undefined;
  if (known?.from === providers) return known.answers;

  const candidates = dependency.chained && binder ? chainedFrom(binder, dependency.key) : providers;
  const answers = candidates
    .filter(({ binding }) => accepts(binding, dependency))
    .map((provider) => ({ provider, dependency, injections: undefined }));
  dependency.chosen = { from: providers, answers } satisfies Chosen;
  return answers;
}

function chainedFrom(binder: ContainerState, key: Id): Provider[] {
  if (binder.declared.has(key)) return providersIn(binder, key);
  return binder.bindings.chained(key).map((binding) => {
    let home = binder;
    while (home.parent && !home.bindings.own(key).includes(binding)) home = home.parent;
    return providerOf(binding, home);
  });
}

/** What a provider asks for, to make its value for a dependency. */
export function injectionsFor(answer: Answer): Injections {
  return (answer.injections ??= injectionsOf(answer.provider.binding, answer.dependency));
}

/** Whether a provider's value is made once and kept in a cell. */
export function isKept({ lifetime }: Provider): boolean {
  return lifetime !== 'transient' && lifetime !== 'perGet';
}
