import { isTable, setKey } from '../formats/rules.js';
import type { Spend } from '../memory.js';

/** About how much memory one key takes here, with its copy in the merged value. */
const BYTES_PER_KEY = 520;

/**
 * One node in the tree of merged layers: a value, and the layer that gave it. An object gets child nodes only when
 * a later layer sets something inside it, so a small layer over a large one is cheap. The parsed objects are never
 * changed, because YAML aliases make several keys share one object.
 */
export class Merged {
  readonly isTable: boolean;
  #parts: Map<string, Merged> | undefined;
  #spellings: Map<string, string[]> | undefined;

  constructor(
    readonly given: unknown,
    readonly origin: string,
    readonly spend: Spend,
  ) {
    this.isTable = isTable(given);
  }

  /** Lays `value` over this node, and returns the resulting node. Objects merge, and everything else replaces. */
  merge(value: unknown, origin: string): Merged {
    if (!this.isTable || !isTable(value)) return new Merged(value, origin, this.spend);
    for (const key of Object.keys(value)) this.set(key, value[key], origin);
    return this;
  }

  /** Lays `value` over one key of this object, and returns that key's node. */
  set(key: string, value: unknown, origin: string): Merged {
    const earlier = this.get(key);
    if (!earlier) {
      this.spend(BYTES_PER_KEY);
      this.#addSpelling(key);
    }
    const part = earlier?.merge(value, origin) ?? new Merged(value, origin, this.spend);
    this.#open().set(key, part);
    return part;
  }

  get(key: string): Merged | undefined {
    return this.#open().get(key);
  }

  /** The keys of this object that differ from `name` only in case and in the marks between words. At most two. */
  keysLike(name: string): readonly string[] {
    if (!this.#spellings) {
      const parts = this.#open();
      this.#spellings = new Map();
      for (const key of parts.keys()) this.#addSpelling(key);
    }
    return this.#spellings.get(fold(name)) ?? [];
  }

  value(): unknown {
    if (!this.#parts) return this.given;
    const object = {};
    for (const [key, part] of this.#parts) setKey(object, key, part.value());
    return object;
  }

  /** The layers and variables that gave this value and its parts. */
  origins(): string[] {
    if (!this.#parts?.size) return [this.origin];
    return [...new Set([...this.#parts.values()].flatMap((part) => part.origins()))];
  }

  #open(): Map<string, Merged> {
    if (this.#parts) return this.#parts;
    this.#parts = new Map();
    const table = this.given as Record<string, unknown>;
    this.spend(BYTES_PER_KEY);
    for (const key of Object.keys(table)) this.set(key, table[key], this.origin);
    return this.#parts;
  }

  #addSpelling(key: string): void {
    // Two spellings are enough to show that a name is ambiguous.
    this.#spellings?.set(fold(key), [...this.keysLike(key).slice(0, 1), key]);
  }
}

/** Drops what a variable's name cannot spell, so that `BOOTSTRAP_SERVERS` equals `bootstrap.servers`. */
export function fold(name: string): string {
  return name.replace(/[_\-.:/ ]/g, '').toLowerCase();
}
