import { nameOf, type Id } from '../keys/key.js';
import { showSteps, type Steps } from '../keys/path.js';
import { showMember } from '../model/declared-fields.js';
import { answerOf, injectedBy } from '../model/graph.js';
import type { ContainerState, Source } from '../model/records.js';
import { chainOf } from '../model/scopes.js';
import { liveShapeOf, shapeOf } from '../model/shapes.js';
import { sourceOf } from '../model/sources.js';
import { boundFields, declaredProviders, isRebound } from './bound-fields.js';

/** Quotes a label. Whatever Mermaid, HTML or Markdown might act on becomes a character code. */
function quote(text: string): string {
  return `"${text.replace(/[^\p{L}\p{N} .()]/gu, (character) => `#${character.codePointAt(0)};`)}"`;
}

function arrow(line: string, steps: Steps): string {
  return steps.length ? `${line}|${quote(showSteps(steps))}|` : line;
}

function kindOf({ declared, binder }: Source): string {
  if (!binder) return declared ? 'default' : 'not bound';
  if (!declared) return 'binding';
  const { kind } = declared.declared!;
  return declared.lifetime === 'singleton'
    ? kind
    : declared.lifetime === 'input'
      ? 'input'
      : `scoped ${kind}`;
}

export function toMermaid(scope: ContainerState): string {
  liveShapeOf(scope);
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
      const source = sourceOf(shapeOf(scope), key);
      const id = addNode('[(', `${nameOf(key)} (${kindOf(source)})`, ')]');
      keys.set(key, id);
      if (isRebound(scope, key)) edges.push(`${addNode('{{', 'rebind', '}}')} ==> ${id}`);
      for (const { steps } of source.layers)
        edges.push(`${addNode('{{', 'override', '}}')} ${arrow('==>', steps)} ${id}`);
    }
    return keys.get(key)!;
  };

  for (const provider of declaredProviders(scope)) {
    const id = keyNode(provider.key);
    for (const { key } of injectedBy(answerOf(provider))) edges.push(`${id} -->|"inject"| ${keyNode(key)}`);
  }
  for (const { declared, overrides } of chainOf(scope))
    [...declared.keys(), ...overrides.map(({ key }) => key)].forEach(keyNode);
  for (const [type, field] of boundFields(scope, [])) {
    edges.push(
      `${addNode('[', showMember(type, field.name), ']')} ${arrow('-.->', field.steps)} ${keyNode(field.key)}`,
    );
  }
  return ['flowchart LR', ...nodes, ...edges].join('\n  ');
}
