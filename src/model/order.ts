/**
 * Groups nodes so that each group comes after all that it depends on. Nodes that depend on each other share a group,
 * and any other is alone in its own. Otherwise the given order stays.
 */
export function dependenciesFirst<T>(nodes: readonly T[], dependenciesOf: (node: T) => readonly T[]): T[][] {
  // Tarjan's algorithm, with a stack of its own, since a chain of singletons may be longer than the call stack.
  const groups: T[][] = [];
  const ungrouped: T[] = [];
  /** A node's place in `ungrouped`; infinite once it has a group. */
  const places = new Map<T, number>();
  const trail: { node: T; lowest: number; rest: Iterator<T> }[] = [];
  const enter = (node: T): void => {
    places.set(node, ungrouped.length);
    trail.push({ node, lowest: ungrouped.length, rest: dependenciesOf(node).values() });
    ungrouped.push(node);
  };

  for (const root of nodes) {
    if (!places.has(root)) enter(root);
    for (let current; (current = trail.at(-1));) {
      const { done, value: next } = current.rest.next();
      if (!done) {
        if (places.has(next)) current.lowest = Math.min(current.lowest, places.get(next)!);
        else enter(next);
        continue;
      }
      trail.pop();
      if (current.lowest < places.get(current.node)!) {
        const dependent = trail.at(-1)!;
        dependent.lowest = Math.min(dependent.lowest, current.lowest);
      } else {
        groups.push(ungrouped.splice(current.lowest));
        for (const member of groups.at(-1)!) places.set(member, Infinity);
      }
    }
  }
  return groups;
}
