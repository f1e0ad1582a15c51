import type { ParsedNode, YAMLMap } from 'yaml';
import { Fault, syntax } from '../fault.js';
import type { Spend } from '../memory.js';
import { isAlias, isMap, isScalar } from './parsers.js';
import { duplicateKey, isTable, MAX_DEPTH, setKey, tooDeep } from './rules.js';
import { keyOf, scalarOf } from './yaml-scalars.js';

/** How many keys and values aliases may repeat in all. A schema visits every repeat, even of a shared object. */
const MAX_REPEATS = 500_000;
/** Long text counts as several values, so that repeats stay within about 16 MB. */
const CHARACTERS_PER_VALUE = 32;

const NO_ANCHOR = 'a * alias has no anchor. Define its & anchor above it, or put the text in quotes.';
const CYCLE = 'a * alias contains itself. Remove the cycle.';
const REPEATS = `its aliases repeat more than ${MAX_REPEATS} keys and values. Use fewer aliases inside anchors.`;
const NOT_TEXT = 'a key is not text. Put it in quotes, or fill in the {{ template }}.';
const BAD_MERGE = 'the merge key << cannot merge this value. Give it a mapping, or a list of them.';
const TWO_MERGES = 'two << merges set the same key. Write one, as <<: [*a, *b], where the first wins.';

/**
 * Turns the nodes of one YAML document into plain data, in document order. The parser's own `toJS` will not
 * do: it searches the document for each alias, refuses the 101st use of an anchor, and lets an alias contain itself.
 */
export function valueOf(root: ParsedNode, text: string, spend: Spend): unknown {
  /** An anchor has no value until its node has been read to the end. */
  const anchors = new Map<string, { readonly node: ParsedNode; value?: unknown }>();
  let repeats = 0;
  return read(root, 1);

  function read(node: ParsedNode | null, depth: number, isKey = false): unknown {
    if (node === null) return null;
    spend(30);
    const offset = node.range[0];
    if (isAlias(node)) {
      const anchor = anchors.get(node.source);
      if (!anchor) throw syntax(NO_ANCHOR, offset);
      if (anchor.value === undefined) throw new Fault('TOO_LARGE', CYCLE, { offset });
      countRepeat(anchor.value, depth, offset);
      return isKey && isScalar(anchor.node) ? anchor.node.source : anchor.value;
    }
    const result: { node: ParsedNode; value?: unknown } = { node };
    if (node.anchor) anchors.set(node.anchor, result);

    if (isScalar(node)) result.value = isKey ? keyOf(node) : scalarOf(node, text);
    else if (depth > MAX_DEPTH) throw tooDeep(offset);
    else result.value = isMap(node) ? readMap(node, depth) : node.items.map((item) => read(item, depth + 1));
    return result.value;
  }

  /** The mapping's own keys win over merged ones, wherever they stand; in a list of merged mappings, the first does. */
  function readMap(node: YAMLMap.Parsed, depth: number): object {
    const object = {};
    const setBy = new Map<string, object>();
    for (const pair of node.items) {
      const offset = pair.key.range[0];
      const key = read(pair.key, depth + 1, true);
      if (typeof key !== 'string') throw syntax(NOT_TEXT, offset);
      // The parser gives a merge key a symbol for its value.
      if (!isScalar(pair.key) || typeof pair.key.value !== 'symbol') {
        if (setBy.get(key) === node) throw duplicateKey(key, offset);
        setBy.set(key, node);
        setKey(object, key, read(pair.value, depth + 1));
        continue;
      }
      for (const source of [read(pair.value, depth)].flat()) {
        if (!isTable(source)) throw syntax(BAD_MERGE, offset);
        for (const [name, value] of Object.entries(source)) {
          const earlier = setBy.get(name);
          if (earlier === node || earlier === pair) continue;
          // Readers of YAML disagree on which of two merge keys wins.
          if (earlier && Reflect.get(object, name) !== value) throw syntax(TWO_MERGES, offset);
          setBy.set(name, pair);
          setKey(object, name, value);
        }
      }
    }
    return object;
  }

  function countRepeat(value: unknown, depth: number, offset: number): void {
    repeats += 1 + (typeof value === 'string' ? Math.floor(value.length / CHARACTERS_PER_VALUE) : 0);
    if (repeats > MAX_REPEATS) throw new Fault('TOO_LARGE', REPEATS, { offset });
    if (typeof value !== 'object' || value === null) return;
    if (depth > MAX_DEPTH) throw tooDeep(offset);
    for (const part of Array.isArray(value) ? value : Object.entries(value).flat()) {
      countRepeat(part, depth + 1, offset);
    }
  }
}
