/** Up to this many keys are searched one by one. */
const FEW = 8;

/**
 * A map from objects to objects. Most values that we copy have only a few objects, and a real Map would have the engine
 * give each of them a hash code, which takes as long as copying it.
 */
export class SmallMap {
  /** Keys and values by turns. */
  readonly #few: object[] = [];
  #many: Map<object, object> | undefined;

  get(key: object): object | undefined {
    const few = this.#few;
    for (let at = 0; at < few.length; at += 2) if (few[at] === key) return few[at + 1];
    return this.#many?.get(key);
  }

  /** The key must be a new one. */
  add(key: object, value: object): void {
    if (this.#few.length < 2 * FEW) this.#few.push(key, value);
    else (this.#many ??= new Map()).set(key, value);
  }

  values(): object[] {
    return [...this.#few.filter((_, at) => at % 2), ...(this.#many?.values() ?? [])];
  }
}
