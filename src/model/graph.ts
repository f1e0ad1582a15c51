import { dependencyOn, type Dependency } from '../inversify/dependency.js';
import type { Id } from '../keys/key.js';
import { overlap, textOf, type Part, type Steps } from '../keys/path.js';
import { fieldsOn } from './declared-fields.js';
import { answersOf, injectionsFor } from './providers.js';
import type { Answer, Cell, Edge, Provider, ScopeState, Summary } from './records.js';
import { revealed } from './scopes.js';
import { shapeOf } from './shapes.js';
import { followsScope, isCovered, sourceOf } from './sources.js';

// What depends on what. Edges lead from a provider to keys, and the scope that asks decides which providers stand behind
// those keys. So nothing here is stored, and a scope needs no graph of its own.

/** Every walk follows injections, and what earlier builds were seen to use. These are the edges that only some follow. */
interface Follows {
  /** Injections of a `followScope` singleton. They give a forwarding object, but the singleton must be loaded first. */
  readonly forwardedSingletons?: boolean;
  /** The fields of the value. */
  readonly fields?: boolean;
  /** Uses that may come at any time: through any forwarding object, a static field or a `toFactory` function. */
  readonly laterUses?: boolean;
  /** A `followScope` service that is overridden. Its stand-in is mostly made from it, as a transaction is from its pool. */
  readonly replaced?: boolean;
}

/** The question that a walk answers. */
export type Reach = 'captured' | 'needed' | 'read' | 'usable' | 'all';

const FOLLOWS: Record<Reach, Follows> = {
  /** What has the value taken in for good? */
  captured: {},
  /** What must be there before the value can be made? */
  needed: { forwardedSingletons: true },
  /** What has the value taken in, and what do its fields read? */
  read: { fields: true },
  /** What may the value use at any time? */
  usable: { fields: true, laterUses: true },
  /** What must stay open until the value has closed? */
  all: { fields: true, laterUses: true, replaced: true },
};

function isDependency(edge: Edge): edge is Dependency {
  return !('steps' in edge);
}

/** The path that an edge leads to. An injection gets the whole value. */
function stepsOf(edge: Edge): Steps {
  return isDependency(edge) ? [] : edge.steps;
}

/** Treats a provider as if a plain `get` of its key had chosen it. */
export function answerOf(provider: Provider): Answer {
  return { provider, dependency: dependencyOn(provider.key), injections: undefined };
}

/** What a provider is declared to inject. */
export function injectedBy(answer: Answer): Dependency[] {
  const { args, properties } = injectionsFor(answer);
  const injected: Dependency[] = [];
  for (const each of args) if (each) injected.push(each);
  for (const [, each] of properties) injected.push(each);
  return injected;
}

/** The edges that showed while a cell's value was built. */
function edgesSeen({ used, fields, asked }: Cell, reach: Reach): Edge[] {
  const follows = FOLLOWS[reach];
  return [...(used ?? []), ...((follows.fields && fields) || []), ...((follows.laterUses && asked) || [])];
}

/** The edges that a provider and its class declare. */
export function edgesDeclared(answer: Answer, reach: Reach): Edge[] {
  const { binding } = answer.provider;
  const { fields, laterUses } = FOLLOWS[reach];
  const type = binding.type === 'Instance' && binding.implementationType;
  return [
    ...injectedBy(answer),
    ...(type && fields ? fieldsOn(type.prototype) : []),
    ...(type && laterUses ? fieldsOn(type) : []),
  ];
}

/** The edges from one cell: those that its provider declares, and those that showed while it was built. */
export function edgesFrom(cell: Cell, reach: Reach): Edge[] {
  return [...edgesDeclared(answerOf(cell.provider), reach), ...edgesSeen(cell, reach)];
}

/** The edges from a provider: those that it declares, and those that showed in a scope or its ancestors. */
export function edgesOf(scope: ScopeState, answer: Answer, reach: Reach): Edge[] {
  const { binding, id } = answer.provider;
  // A constant cannot be made again, whatever its fields read.
  if (binding.type === 'ConstantValue' && !FOLLOWS[reach].laterUses) return [];
  const edges = edgesDeclared(answer, reach);
  for (let next: ScopeState | undefined = scope; next; next = next.parent)
    for (let cell = next.cells?.get(id); cell; cell = cell.older)
      for (const edge of edgesSeen(cell, reach)) edges.push(edge);
  return edges;
}

/**
 * Follows edges as far as they go in a scope. Every question about what depends on what is asked this way. The walk ends
 * at an override, at a singleton, and at each provider for which `stopsAt` holds.
 */
export function walk(
  scope: ScopeState,
  edges: readonly Edge[],
  reach: Reach,
  stopsAt: (answer: Answer) => boolean = () => false,
): Summary {
  const { forwardedSingletons, laterUses, replaced } = FOLLOWS[reach];
  const summary: Summary = { parts: new Map(), stops: [] };
  const met = new Set<number>();
  // A set visits what is added to it meanwhile, so depth cannot overflow the stack.
  const queue = new Set(edges);
  for (const edge of queue) {
    const [key, steps] = [keyOf(edge, scope), stepsOf(edge)];
    if (key === undefined) continue;
    const source = sourceOf(shapeOf(scope), key);
    const isForwarded = isDependency(edge) && edge.isInjected && followsScope(source);
    if (isForwarded && !laterUses && !(forwardedSingletons && source.declared!.lifetime === 'singleton'))
      continue;
    summary.parts.set(key, (summary.parts.get(key) ?? new Map()).set(textOf(steps), steps));
    if (isCovered(source, steps) && !(replaced && followsScope(source))) continue;

    for (const answer of answersOf(source, isDependency(edge) ? edge : dependencyOn(key))) {
      if (met.has(answer.provider.id)) continue;
      met.add(answer.provider.id);
      if (answer.provider.lifetime === 'singleton' || stopsAt(answer)) summary.stops.push(answer);
      else for (const next of edgesOf(scope, answer, reach)) queue.add(next);
    }
  }
  return summary;
}

/** All the providers that can be reached from some edges, through singletons too, by their ids. */
export function allUsedBy(scope: ScopeState, edges: readonly Edge[]): Map<number, Provider> {
  const used = new Map<number, Provider>();
  const wasMet = ({ provider }: Answer): boolean => {
    const isKnown = used.has(provider.id);
    used.set(provider.id, provider);
    return isKnown;
  };
  while (edges.length) {
    const singletons = walk(scope, edges, 'all', wasMet).stops.filter((stop) => !wasMet(stop));
    edges = singletons.flatMap((answer) => edgesOf(scope, answer, 'all'));
  }
  return used;
}

/** Whether a walk has reached a part, something inside it, or something that contains it. */
export function hasReached({ parts }: Summary, { key, steps }: Part): boolean {
  for (const reached of parts.get(key)?.values() ?? []) if (overlap(reached, steps)) return true;
  return false;
}

/** A field whose lazy key cannot be looked up fails when it is read, which may be never. */
function keyOf(edge: Edge, scope: ScopeState): Id | undefined {
  try {
    return edge.key;
  } catch {
    // The key may be there next time, so what this walk finds must not be kept.
    revealed(scope);
    return undefined;
  }
}

/** Records an edge that a cell's provider did not declare. */
export function noteUsed(cell: Cell, edge: Edge): void {
  if (cell.used?.has(edge)) return;
  (cell.used ??= new Set()).add(edge);
  revealed(cell.holder);
}
