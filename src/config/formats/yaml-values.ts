import { type Alias, isAlias, isMap, isScalar, type ParsedNode, type Scalar, type YAMLMap } from 'yaml';
import type { ErrorDetails } from '../config-error.js';
import { Fault, placeOf } from '../fault.js';
import {
  duplicateKey,
  exactNumber,
  impossibleDate,
  INVISIBLE,
  invisibleCharacter,
  MAX_DEPTH,
  setKey,
  tooDeep,
} from './rules.js';

/** How many keys and values aliases may repeat in all. A schema visits every repeat, even of a shared object. */
const MAX_REPEATS = 500_000;
/** Long text counts as several values, so that repeats stay within about 16 MB. */
const CHARACTERS_PER_VALUE = 32;
/** Where the writer meant a space, and YAML sees part of a key or a value. */
const FALSE_SPACE = new RegExp(`(?:^|:)${INVISIBLE.source}|${INVISIBLE.source}$`);

/**
 * Turns the nodes of one YAML document into plain data, in document order. The parser's own `toJS` searches the
 * document for each alias, refuses the 101st use of an anchor, and lets an alias contain itself.
 */
export class YamlValues {
  readonly #text: string;
  readonly #anchors = new Map<string, ParsedNode>();
  readonly #finished = new Map<ParsedNode, unknown>();
  #repeats = 0;

  constructor(text: string) {
    this.#text = text;
  }

  read(node: ParsedNode | null, depth: number): unknown {
    if (node === null) return null;
    if (isAlias(node)) return this.#alias(node, depth);
    if (node.anchor) this.#anchors.set(node.anchor, node);

    let value: unknown;
    if (isScalar(node)) value = this.#scalar(node);
    else if (depth > MAX_DEPTH) throw tooDeep(this.#placeOf(node));
    else if (isMap(node)) value = this.#map(node, depth);
    else value = node.items.map((item) => this.read(item, depth + 1));

    if (node.anchor) this.#finished.set(node, value);
    return value;
  }

  #scalar(node: Scalar.Parsed): unknown {
    const { value, source, type } = node;
    const place = (): ErrorDetails => this.#placeOf(node);
    if (type === 'PLAIN' && FALSE_SPACE.test(source)) throw invisibleCharacter(place());
    if (value instanceof Date && Number.isNaN(value.getTime())) throw impossibleDate(place());
    if (typeof value !== 'number') return value;
    if (/^[+-]?0+[1-7][0-7]+$/.test(source)) {
      const reason = 'a number with a leading zero is octal in YAML 1.1 and decimal in YAML 1.2';
      throw new Fault('SYNTAX', reason, 'Drop the zero, write 0o for octal, or put it in quotes', place());
    }
    return exactNumber(value, source, place);
  }

  #map(node: YAMLMap.Parsed, depth: number): object {
    const object = {};
    const written = new Set<string>();
    for (const pair of node.items) {
      const key = String(this.read(pair.key, depth + 1));
      const unquoted = isScalar(pair.key) && pair.key.type === 'PLAIN';
      if (written.has(key)) throw duplicateKey(key, this.#placeOf(pair.key));
      written.add(key);
      if (unquoted && key === '<<') this.#merge(object, this.read(pair.value, depth), pair.key);
      else setKey(object, key, this.read(pair.value, depth + 1));
    }
    return object;
  }

  /** The mapping's own keys win, wherever they stand; among the sources, the first does. */
  #merge(object: object, sources: unknown, node: ParsedNode): void {
    for (const source of Array.isArray(sources) ? sources : [sources]) {
      if (Object.prototype.toString.call(source) !== '[object Object]') {
        const fix = 'Give it a mapping, an alias of one, or a list of those';
        throw new Fault('SYNTAX', 'the merge key << cannot merge this value', fix, this.#placeOf(node));
      }
      for (const [key, value] of Object.entries(source)) {
        if (!Object.hasOwn(object, key)) setKey(object, key, value);
      }
    }
  }

  #alias(node: Alias.Parsed, depth: number): unknown {
    const anchored = this.#anchors.get(node.source);
    if (anchored === undefined) {
      const fix = 'Define its & anchor above it, or put the text in quotes';
      throw new Fault('SYNTAX', 'a * alias has no anchor', fix, this.#placeOf(node));
    }
    if (!this.#finished.has(anchored)) {
      throw new Fault('TOO_LARGE', 'a * alias contains itself', 'Remove the cycle', this.#placeOf(node));
    }
    const value = this.#finished.get(anchored);
    this.#countRepeat(value, depth, node);
    return value;
  }

  #countRepeat(value: unknown, depth: number, alias: ParsedNode): void {
    this.#repeats += 1 + (typeof value === 'string' ? Math.floor(value.length / CHARACTERS_PER_VALUE) : 0);
    if (this.#repeats > MAX_REPEATS) {
      const reason = `its aliases repeat more than ${MAX_REPEATS} keys and values`;
      throw new Fault('TOO_LARGE', reason, 'Use fewer aliases inside anchors', this.#placeOf(alias));
    }
    if (typeof value !== 'object' || value === null) return;
    if (depth > MAX_DEPTH) throw tooDeep(this.#placeOf(alias));
    for (const part of Array.isArray(value) ? value : Object.entries(value).flat()) {
      this.#countRepeat(part, depth + 1, alias);
    }
  }

  #placeOf(node: ParsedNode): ErrorDetails {
    return placeOf(this.#text, node.range[0]);
  }
}
