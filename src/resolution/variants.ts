import type { Dependency } from '../inversify/dependency.js';
import type { Graph, Variants } from './graph.js';

/** One object for all the dependencies that ask for a key in the same way. */
export function variantOf(graph: Graph, dependency: Dependency): Dependency {
  const { key, name, many, chained, optional, autobind, tags } = dependency;
  let node: Variants = (graph.variants ??= new Map());
  for (const trait of [many, chained, optional, autobind, key, name, ...[...tags].flat()]) {
    if (!node.has(trait)) node.set(trait, new Map());
    node = node.get(trait)!;
  }
  return (node.dependency ??= dependency);
}
