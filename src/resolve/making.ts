import type { BindingActivation, ResolutionContext } from 'inversify';
import { newBuild } from '../context/frames.js';
import { inferredPlan, inferredValue } from '../inference/inferred.js';
import { lifecycleMethods, type Dependency } from '../inversify/dependency.js';
import { ownHandlers } from '../model/changes.js';
import { searchFields } from '../model/declared-fields.js';
import { injectedBy } from '../model/graph.js';
import { answersOf, injectionsFor } from '../model/providers.js';
import type { Answer, Build, Plan, ScopeState, Shape } from '../model/records.js';
import { liveShapeOf, shapeOf } from '../model/shapes.js';
import { isSupplied, sourceOf } from '../model/sources.js';
import { awaitable } from '../readonly/index.js';
import { checkInjection } from './check.js';
import {
  after,
  constructing,
  initialise,
  owned,
  owningFactory,
  withArguments,
  type Assign,
} from './construct.js';
import { scopedValue, unsetInput } from './scoped.js';

/** The functions of `plans.ts` that are needed here. They are passed in, because that file imports this one. */
export interface Links {
  planOf(dependency: Dependency, shape: Shape): Plan;
  contextOf(scope: ScopeState): ResolutionContext;
}

/** The plan of one provider, which makes a value as often as its lifetime says. */
export function compileAnswer(answer: Answer, scope: ScopeState, links: Links): Plan {
  const { id, lifetime } = answer.provider;
  if (lifetime === 'transient') return compileMaking(answer, scope, links);

  const make = makingOf(answer, links);
  switch (lifetime) {
    case 'scoped':
      return (build) => scopedValue(answer, make, build);
    case 'input':
      return (build) => unsetInput(answer, build);
    case 'perGet':
      return (build) => oncePerGet(id, make, build);
    default:
      return inferredPlan(answer, make);
  }
}

/** The plan that makes a kept value in its holder. Mostly the value is there already, so it is compiled at first use. */
export function makingOf(answer: Answer, links: Links): Plan {
  let compiledFor: Shape | undefined;
  let plan: Plan;
  return (build) => {
    if (liveShapeOf(build.scope) !== compiledFor) {
      plan = compileMaking(answer, build.scope, links);
      compiledFor = shapeOf(build.scope);
    }
    return plan(build);
  };
}

function oncePerGet(id: number, make: Plan, build: Build): unknown {
  let first = build;
  while (first.outer) first = first.outer;
  const values = (first.perGet ??= new Map());
  if (!values.has(id)) values.set(id, make(build));
  return values.get(id);
}

function compileMaking(answer: Answer, scope: ScopeState, links: Links): Plan {
  const { key, binding, home, declared } = answer.provider;
  if (declared) for (const dependency of injectedBy(answer)) checkInjection(scope, dependency);
  const shape = shapeOf(scope);
  const create = compileCreation(answer, shape, links);
  if (declared || binding.type === 'ServiceRedirection') return create;
  if (!binding.onActivation && !sourceOf(shape, key).handlers.length) return create;

  return (build) => {
    const { scope } = build;
    // A constant is one object for all, so a child adds its own handlers to what its parent has activated.
    if (binding.type === 'ConstantValue' && scope !== home) {
      const inherited = inferredValue(answer, makingOf(answer, links), newBuild(scope.parent!));
      return activate(inherited, ownHandlers(scope.container, key), build, links);
    }
    const handlers = [binding.onActivation ?? [], sourceOf(shapeOf(scope), key).handlers].flat();
    return activate(create(build), handlers, build, links);
  };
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

function compileCreation(answer: Answer, shape: Shape, links: Links): Plan {
  const { binding, declared } = answer.provider;
  const injections = injectionsFor(answer);
  const args = injections.args.map((each): Plan => (each ? links.planOf(each, shape) : () => undefined));

  switch (binding.type) {
    case 'Instance': {
      const type = binding.implementationType;
      const properties = injections.properties.map(([name, each]) =>
        assigning(name, each, links.planOf(each, shape)),
      );
      const methods = lifecycleMethods(binding, 'postConstruct');
      if (!properties.length && !methods.length) return constructing(type, args);
      return constructing(type, args, (instance, build) =>
        initialise(type, instance, properties, methods, build),
      );
    }
    case 'ResolvedValue': {
      const { factory } = binding;
      return withArguments(args, (values, build) => {
        build.given = values;
        // What the two binders make gets its owner once it is in its cell, so that it is closed even if that fails.
        return declared ? awaitable(factory(...values)) : owned(binding.factory(...values), build);
      });
    }
    case 'DynamicValue':
      return (build) => owned(binding.value(links.contextOf(build.scope)), build);
    case 'Factory':
      return (build) =>
        after(binding.factory(links.contextOf(build.scope)), build, (factory) =>
          owningFactory(factory, build),
        );
    case 'ConstantValue':
      return (build) => owned(binding.value, build);
    case 'ServiceRedirection':
      return args[0]!;
  }
}

function assigning(name: string | symbol, dependency: Dependency, plan: Plan): Assign {
  // An optional property that nothing answers keeps its initial value.
  const isAnswered = (scope: ScopeState): boolean => {
    const source = sourceOf(shapeOf(scope), dependency.key);
    return (
      isSupplied(source) ||
      answersOf(source, dependency).some(({ provider }) => provider.lifetime !== 'input')
    );
  };
  return (instance, build) =>
    after(plan(build), build, (value) => {
      if (value !== undefined || isAnswered(build.scope)) instance[name] = value;
    });
}
