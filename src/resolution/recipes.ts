import type { BindingActivation, ResolutionContext } from 'inversify';
import {
  injectionsOf,
  lifecycleMethods,
  type Dependency,
  type ValueBinding,
} from '../inversify/dependency.js';
import { newBuild, type Build } from '../scopes/active.js';
import { searchFields } from '../scopes/declared-fields.js';
import type { Recipe } from '../scopes/records.js';
import { isSupplied, sourceOf } from '../scopes/sources.js';
import type { ScopeState } from '../scopes/state.js';
import {
  after,
  constructing,
  initialise,
  owned,
  owningFactory,
  withArguments,
  type Assign,
} from './construct.js';
import { recipesOf, type Plan } from './graph.js';
import { shared } from './instances.js';

/** The ways from a recipe to other keys, and the scope that it is compiled for. */
export interface Links {
  readonly scope: ScopeState;
  planOf(dependency: Dependency): Plan;
  contextOf(scope: ScopeState): ResolutionContext;
}

/** The plan of one binding, which makes a value as often as the binding's scope says. */
export function compileRecipe(recipe: Recipe, links: Links): Plan {
  const { binding, home, dependency } = recipe;
  if (binding.type === 'ServiceRedirection') return links.planOf(injectionsOf(binding, dependency).args[0]!);
  if (binding.scope === 'Transient') return compileMaking(recipe as Recipe<ValueBinding>, links);

  // Mostly the value is there already, so how to make it is worked out only when it is not.
  let making: Plan | undefined;
  const make: Plan = (build) => (making ??= compileMaking(recipe as Recipe<ValueBinding>, links))(build);
  if (binding.scope === 'Singleton') {
    return (build) =>
      build.scope === home && binding.cache.isRight
        ? binding.cache.value
        : shared(recipe as Recipe<ValueBinding>, make, build);
  }
  return (build) => {
    const requests = (build.requests ??= new Map());
    if (!requests.has(binding.id)) requests.set(binding.id, make(build));
    return requests.get(binding.id);
  };
}

function compileMaking(recipe: Recipe<ValueBinding>, links: Links): Plan {
  const { binding, home } = recipe;
  const key = binding.serviceIdentifier;
  const create = compileCreation(recipe, links);
  if (!binding.onActivation && !sourceOf(links.scope, key).handlers.length) return create;

  const make: Plan = (build) => {
    const { scope } = build;
    // A constant is one object for all, so a child adds its own handlers to what its parent has activated.
    if (binding.type === 'ConstantValue' && scope !== home) {
      const inherited = shared(recipe, make, newBuild(scope.parent!));
      return activate(inherited, scope.container.ownHandlers(key), build, links);
    }
    const handlers = [binding.onActivation ?? [], sourceOf(scope, key).handlers].flat();
    return activate(create(build), handlers, build, links);
  };
  return make;
}

function activate(
  value: unknown,
  handlers: readonly BindingActivation[],
  build: Build,
  links: Links,
): unknown {
  for (const handler of handlers)
    value = after(value, build, (last) => handler(links.contextOf(build.scope), last));
  return owned(value, build, searchFields);
}

function compileCreation({ binding, dependency }: Recipe<ValueBinding>, links: Links): Plan {
  const injections = injectionsOf(binding, dependency);
  const args = injections.args.map((each): Plan => (each ? links.planOf(each) : () => undefined));

  switch (binding.type) {
    case 'Instance': {
      const type = binding.implementationType;
      const properties = injections.properties.map(([name, each]) => assigning(name, each, links));
      const methods = lifecycleMethods(binding, 'postConstruct');
      if (!properties.length && !methods.length) return constructing(type, args);
      return constructing(type, args, (instance, build) =>
        initialise(type, instance, properties, methods, build),
      );
    }
    case 'ResolvedValue':
      return withArguments(args, (values, build) => owned(binding.factory(...values), build));
    case 'DynamicValue':
      return (build) => owned(binding.value(links.contextOf(build.scope)), build);
    case 'Factory':
      return (build) =>
        after(binding.factory(links.contextOf(build.scope)), build, (factory) =>
          owningFactory(factory, build),
        );
    case 'ConstantValue':
      return (build) => owned(binding.value, build);
  }
}

function assigning(name: string | symbol, dependency: Dependency, links: Links): Assign {
  const plan = links.planOf(dependency);
  // An optional property that nothing answers keeps its initial value.
  const isAnswered = (scope: ScopeState): boolean =>
    isSupplied(sourceOf(scope, dependency.key)) || recipesOf(scope, dependency).length > 0;
  return (instance, build) =>
    after(plan(build), build, (value) => {
      if (value !== undefined || isAnswered(build.scope)) instance[name] = value;
    });
}
