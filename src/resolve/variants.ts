import type { Dependency } from '../inversify/dependency.js';
import type { Shape, Variants } from '../model/records.js';

/** One object for all the `get` calls in a shape that ask for a key in the same way. */
export function variantOf(shape: Shape, dependency: Dependency): Dependency {
  const { key, name, many, chained, optional, autobind, isInjected, tags } = dependency;
  let node: Variants = (shape.variants ??= new Map());
  for (const trait of [many, chained, optional, autobind, isInjected, key, name, ...[...tags].flat()]) {
    if (!node.has(trait)) node.set(trait, new Map());
    node = node.get(trait)!;
  }
  return (node.dependency ??= dependency);
}
