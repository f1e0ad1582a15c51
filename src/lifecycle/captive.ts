import type { Id } from '../keys/key.js';
import { answerOf, edgesOf, walk } from '../model/graph.js';
import type { Answer, Provider, ScopeState } from '../model/records.js';
import { shapeOf } from '../model/shapes.js';
import { isScoped, sourceOf } from '../model/sources.js';

/** The shortest chain of injections from a singleton to a scoped key, through ordinary bindings, if there is one. */
export function captiveChain(scope: ScopeState, singleton: Provider): Id[] | undefined {
  const met = new Set<number>();
  const queue: [Answer, Id[]][] = [[answerOf(singleton), [singleton.key]]];
  for (const [answer, chain] of queue) {
    const { parts, stops } = walk(scope, edgesOf(scope, answer, 'captured'), 'captured', () => true);
    for (const key of parts.keys()) if (isScoped(sourceOf(shapeOf(scope), key))) return [...chain, key];
    for (const next of stops) {
      const { id, key, declared } = next.provider;
      if (!declared && !met.has(id)) queue.push([next, [...chain, key]]);
      met.add(id);
    }
  }
  return undefined;
}
