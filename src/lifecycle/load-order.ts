import { inContext, refusal } from '../errors.js';
import { dependencyOn } from '../inversify/dependency.js';
import { nameOf, type Id } from '../keys/key.js';
import { walk } from '../resolution/graph.js';
import { prepare } from '../resolution/plans.js';
import type { Singleton } from '../scopes/records.js';
import { sourceOf } from '../scopes/sources.js';
import type { ContainerState } from '../scopes/state.js';
import { dependenciesFirst } from './order.js';

/** Works out what each singleton needs, and returns them all, dependencies first. It runs no factory. */
export function loadOrder(container: ContainerState): Singleton[] {
  const all = [...container.singletons.values()];
  for (const singleton of all) {
    singleton.needs = singleton.inject.flatMap((key) => {
      try {
        return singletonsBehind(container, key);
      } catch (error) {
        throw inContext(error, `${nameOf(singleton.key)} injects ${nameOf(key)}`);
      }
    });
  }

  // Those that need nothing start in the order of their bindings.
  const groups = dependenciesFirst(
    [...all.filter(({ needs }) => !needs.length), ...all],
    ({ needs }) => needs,
  );
  const circular = groups.find((group) => group[0]!.needs.some((need) => group.includes(need)));
  if (circular) throw cycleAmong(circular);
  return groups.flat();
}

/** The container's own singletons that an injected key is, or is built from. */
function singletonsBehind(container: ContainerState, key: Id): Singleton[] {
  try {
    prepare(container, key);
  } catch (cause) {
    const [, chain] = /^Circular dependency found: (.*)/.exec((cause as Error).message) ?? [];
    if (chain) throw cycle(chain);
    const why = sourceOf(container, key).binder
      ? 'inversify cannot plan it'
      : 'the container does not bind it';
    throw refusal('NOT_BOUND', why, 'Bind it, and all that it injects, before start()', { cause });
  }
  const { parts } = walk(container, [dependencyOn(key)], 'build');
  return [...parts.keys()].flatMap((each) => container.singletons.get(each) ?? []);
}

function cycleAmong(group: Singleton[]): Error {
  const trail = new Set<Singleton>();
  let next = group[0]!;
  while (!trail.has(next)) {
    trail.add(next);
    next = next.needs.find((need) => group.includes(need))!;
  }
  const chain = [...trail, next];
  return cycle(
    chain
      .slice(chain.indexOf(next))
      .map(({ key }) => nameOf(key))
      .join(' -> '),
  );
}

function cycle(chain: string): Error {
  const fix = 'Stop injecting one of them, and read it later with @fromSingleton';
  return refusal('CYCLE', `these inject each other: ${chain}`, fix);
}
