import { fault } from '../errors.js';
import { nameOf, type Id } from '../keys/key.js';
import type { Scope, Singleton } from './scope.js';
import { Uses } from './uses.js';

const WHAT = 'start() was called';

/** Works out what each singleton needs, and returns them all, dependencies first. It runs no factory. */
export function loadOrder(scope: Scope): Singleton[] {
  const waiting = new Map<Singleton, number>();
  const dependents = new Map<Singleton, Singleton[]>();
  for (const singleton of scope.singletons.values()) dependents.set(singleton, []);
  for (const singleton of scope.singletons.values()) {
    singleton.needs = singleton.inject.flatMap((key) => singletonsBehind(key, singleton));
    waiting.set(singleton, singleton.needs.length);
    for (const need of singleton.needs) dependents.get(need)!.push(singleton);
  }

  const order = [...waiting.keys()].filter(({ needs }) => !needs.length);
  for (const ready of order) {
    waiting.delete(ready);
    for (const dependent of dependents.get(ready)!) {
      const left = waiting.get(dependent)! - 1;
      waiting.set(dependent, left);
      if (!left) order.push(dependent);
    }
  }
  if (waiting.size) throw cycleAmong(waiting);
  return order;
}

/** The container's own singletons that an injected key is, or is built from. */
function singletonsBehind(key: Id, { scope, key: dependent }: Singleton): Singleton[] {
  const own = scope.singletons.get(key);
  if (own) return [own];

  const what = `${nameOf(dependent)} injects ${nameOf(key)}`;
  try {
    const { parts } = new Uses(scope, false).addDependency(scope.plan(key, what));
    return parts.flatMap((part) => scope.singletons.get(part.key) ?? []);
  } catch (cause) {
    const [, chain] = /^Circular dependency found: (.*)/.exec((cause as Error).message) ?? [];
    if (chain) throw cycle(what, chain);
    const why = scope.bindings.isBound(key) ? 'inversify cannot plan it' : 'the container does not bind it';
    throw fault('NOT_BOUND', what, why, 'Bind it, and all that it injects, before start()', { cause });
  }
}

function cycleAmong(waiting: Map<Singleton, number>): Error {
  const trail = new Set<Singleton>();
  let [next] = waiting.keys();
  while (!trail.has(next!)) {
    trail.add(next!);
    next = next!.needs.find((need) => waiting.has(need));
  }
  const chain = [...trail, next!];
  const names = chain.slice(chain.indexOf(next!)).map(({ key }) => nameOf(key));
  return cycle(WHAT, names.join(' -> '));
}

function cycle(what: string, chain: string): Error {
  const fix = 'Stop injecting one of them, and read it later with @fromSingleton';
  return fault('CYCLE', what, `these inject each other: ${chain}`, fix);
}
