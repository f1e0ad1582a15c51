import type { Dependency } from '../inversify/dependency.js';
import type { Graph } from './graph.js';

/** One object for all the dependencies that ask for a key in the same way. */
export function variantOf(graph: Graph, dependency: Dependency): Dependency {
  const traitsOf = ({ name, many, chained, optional, autobind, tags }: Dependency): unknown[] => [
    ...[name, many, chained, optional, autobind],
    ...([...tags][0] ?? []),
  ];
  const traits = traitsOf(dependency);
  const byLabel = (graph.variants ??= new Map()).get(dependency.key) ?? new Map();
  const label = dependency.name ?? traits.at(-1);
  const similar: Dependency[] = byLabel.get(label) ?? [];
  const same = similar.find((other) => {
    const others = traitsOf(other);
    return others.length === traits.length && others.every((trait, index) => trait === traits[index]);
  });
  if (!same) graph.variants.set(dependency.key, byLabel.set(label, [...similar, dependency]));
  return same ?? dependency;
}
