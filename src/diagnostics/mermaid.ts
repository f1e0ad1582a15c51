import { nameOf, type Id } from '../keys/key.js';
import { showSteps, type Steps } from '../keys/path.js';
import { showMember } from '../scopes/declared-fields.js';
import { sourceOf } from '../scopes/sources.js';
import type { ContainerState } from '../scopes/state.js';
import { boundFields, boundSingletons, isRebound } from './bound-fields.js';

/** Quotes a label. Whatever Mermaid, HTML or Markdown might act on becomes a character code. */
function quote(text: string): string {
  return `"${text.replace(/[^\p{L}\p{N} .()]/gu, (character) => `#${character.codePointAt(0)};`)}"`;
}

function arrow(line: string, steps: Steps): string {
  return steps.length ? `${line}|${quote(showSteps(steps))}|` : line;
}

export function toMermaid(scope: ContainerState): string {
  scope.requireLive();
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
      const { singleton, binder, patches } = sourceOf(scope, key);
      const kind = binder ? (singleton?.kind ?? 'binding') : singleton ? 'default' : 'not bound';
      const id = addNode('[(', `${nameOf(key)} (${kind})`, ')]');
      keys.set(key, id);
      if (isRebound(scope, key)) edges.push(`${addNode('{{', 'rebind', '}}')} ==> ${id}`);
      for (const { steps } of patches)
        edges.push(`${addNode('{{', 'override', '}}')} ${arrow('==>', steps)} ${id}`);
    }
    return keys.get(key)!;
  };

  for (const { key, inject } of boundSingletons(scope)) {
    const id = keyNode(key);
    for (const each of inject) edges.push(`${id} -->|"inject"| ${keyNode(each)}`);
  }
  for (const { singletons, overrides } of scope.chain())
    [...singletons.keys(), ...overrides.map(({ key }) => key)].forEach(keyNode);
  for (const [type, field] of boundFields(scope, [])) {
    edges.push(
      `${addNode('[', showMember(type, field.name), ']')} ${arrow('-.->', field.steps)} ${keyNode(field.key)}`,
    );
  }
  return ['flowchart LR', ...nodes, ...edges].join('\n  ');
}
