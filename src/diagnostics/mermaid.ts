import { showMember } from '../container/declared-fields.js';
import { layersOf } from '../container/layers.js';
import type { Scope } from '../container/scope.js';
import { nameOf, type Id } from '../keys/key.js';
import { showSteps, type Steps } from '../keys/path.js';
import { boundFields, boundSingletons } from './bound-fields.js';

/** Quotes a label. Whatever Mermaid, HTML or Markdown might act on becomes a character code. */
function quote(text: string): string {
  return `"${text.replace(/[^\p{L}\p{N} .()]/gu, (character) => `#${character.codePointAt(0)};`)}"`;
}

function arrow(line: string, steps: Steps): string {
  return steps.length ? `${line}|${quote(showSteps(steps))}|` : line;
}

export function toMermaid(scope: Scope): string {
  const what = 'toMermaid() was called';
  scope.cache(what);
  const nodes: string[] = [];
  const edges: string[] = [];
  const addNode = (open: string, label: string, close: string): string => {
    const id = `n${nodes.length}`;
    nodes.push(id + open + quote(label) + close);
    return id;
  };

  const keys = new Map<Id, string>();
  const keyNode = (key: Id): string => {
    if (!keys.has(key)) {
      const { singleton, binder, patches } = layersOf(scope, key, what);
      const kind = singleton?.kind ?? (binder ? 'binding' : 'not bound');
      const id = addNode('[(', `${nameOf(key)} (${kind})`, ')]');
      keys.set(key, id);
      if (binder?.parent?.bindings.isBound(key)) edges.push(`${addNode('{{', 'rebind', '}}')} ==> ${id}`);
      for (const { steps } of patches)
        edges.push(`${addNode('{{', 'override', '}}')} ${arrow('==>', steps)} ${id}`);
    }
    return keys.get(key)!;
  };

  for (const { key, inject } of boundSingletons(scope, what)) {
    const id = keyNode(key);
    for (const each of inject) edges.push(`${id} -->|"inject"| ${keyNode(each)}`);
  }
  for (const { singletons, overrides } of scope.chain())
    [...singletons.keys(), ...overrides.keys()].forEach(keyNode);
  for (const [type, field] of boundFields(scope, [], what)) {
    edges.push(
      `${addNode('[', showMember(type, field.name), ']')} ${arrow('-.->', field.steps)} ${keyNode(field.key)}`,
    );
  }
  return ['flowchart LR', ...nodes, ...edges].join('\n  ');
}
