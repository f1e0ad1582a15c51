import { isBuiltin, stateOf } from './builtins.js';
import { describe, detached, isBytes, namesOf, type Members } from '../kinds.js';
import { protect, type Job, type Rules } from './protect.js';

function sameItems(a: ArrayLike<unknown>, b: ArrayLike<unknown>): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) if (!Object.is(a[index], b[index])) return false;
  return true;
}

function bytesOf(bytes: object): Uint8Array {
  return ArrayBuffer.isView(bytes)
    ? new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength)
    : new Uint8Array(bytes as ArrayBuffer);
}

/** Chooses how to list what tells an object from its earlier self, apart from the values of its properties. */
function outlineFor(source: object): (source: object) => ArrayLike<unknown> {
  if (isBytes(source)) return bytesOf;
  if (isBuiltin(source)) return (builtin) => [...Reflect.ownKeys(builtin), ...stateOf(builtin)];
  // Listing the names of an array would make a string of every index.
  return Array.isArray(source) ? (array) => [Object.values(array).length] : ownNames;
}

/** Is `Reflect.ownKeys`, at half the cost for an object without symbols. */
function ownNames(object: object): PropertyKey[] {
  const [names, symbols] = [Object.getOwnPropertyNames(object), Object.getOwnPropertySymbols(object)];
  return symbols.length ? [...names, ...symbols] : names;
}

/** The copy of one object, and what that object held when it was copied. */
class Snapshot {
  /** The snapshots of the objects that it holds. */
  parts: Snapshot[] = [];
  /** The source has changed at some depth. A snapshot never recovers from that. */
  stale = false;
  /** The last read that checked it. */
  checkedIn = 0;
  readonly outline: ArrayLike<unknown>;
  readonly values: unknown[];
  readonly #outlineOf: (source: object) => ArrayLike<unknown>;
  readonly #names: PropertyKey[];
  readonly #hasGetters: boolean;

  constructor(
    readonly source: object,
    readonly copy: object,
  ) {
    this.#outlineOf = outlineFor(source);
    this.outline = this.#outlineOf(isBytes(source) ? copy : source);
    this.#names = isBytes(source) ? [] : namesOf(source);
    this.#hasGetters = this.#names.some((name) => describe(source, name).get);
    this.values = this.#names.map((name) => this.#held(name));
  }

  /** Whether the source itself has changed. It reads as a reader would, so that a reactive store notes the reads. */
  hasChanged(): boolean {
    if (!sameItems(this.outline, this.#outlineOf(this.source))) return true;
    const names = this.#names;
    for (let index = 0; index < names.length; index++) {
      if (!Object.is(this.#held(names[index]!), this.values[index])) return true;
    }
    return false;
  }

  /** A getter stays live in the copy, so it is compared and not called. */
  #held(name: PropertyKey): unknown {
    const getter = this.#hasGetters && Object.getOwnPropertyDescriptor(this.source, name)?.get;
    return getter || (this.source as Members)[name];
  }
}

/** Whether a snapshot is still true at every depth. Those below it are judged on the way, once in each read. */
function isCurrent(root: Snapshot, read: number): boolean {
  if (root.checkedIn === read) return !root.stale;
  root.checkedIn = read;
  const reached = [root];
  const stale = new Set<Snapshot>();
  for (const snapshot of reached) {
    if (snapshot.stale || snapshot.hasChanged()) stale.add(snapshot);
    else {
      for (const part of snapshot.parts) {
        if (part.stale) stale.add(part);
        else if (part.checkedIn !== read) reached.push(part);
        part.checkedIn = read;
      }
    }
  }
  if (stale.size) spoilHolders(stale, reached);
  return !root.stale;
}

/** Marks as stale all that leads to a stale snapshot. Data may have cycles, so no single order of visits would do. */
function spoilHolders(stale: Set<Snapshot>, reached: Snapshot[]): void {
  const holders = new Map<Snapshot, Snapshot[]>();
  for (const holder of reached) {
    for (const part of holder.parts) {
      if (!holders.has(part)) holders.set(part, []);
      holders.get(part)!.push(holder);
    }
  }
  for (const snapshot of stale) {
    snapshot.stale = true;
    for (const holder of holders.get(snapshot) ?? []) stale.add(holder);
  }
}

/**
 * Gives read-only copies of data that its owner may still change. Each object has one copy for as long as it stays the
 * same, whichever way it is reached, so a change copies only the objects that lead to it.
 */
export class Snapshots {
  readonly #bySource = new WeakMap<object, Snapshot>();
  #reads = 0;

  constructor(
    private readonly rules: Rules,
    private readonly onCopy?: (copy: object, source: object) => void,
  ) {}

  of(value: unknown): unknown {
    if (typeof value !== 'object' || !value) return value;
    if (isBytes(value)) return detached(value);
    const read = ++this.#reads;
    const currentCopyOf = (source: object): object | undefined => {
      const snapshot = this.#bySource.get(source);
      return snapshot && isCurrent(snapshot, read) ? snapshot.copy : undefined;
    };
    const known = currentCopyOf(value);
    if (known) return known;

    const jobs: Job[] = [];
    const substitute = (source: object): object | undefined =>
      currentCopyOf(source) ?? this.rules.substitute(source);
    const copy = protect(value, { ...this.rules, substitute }, jobs);
    this.#remember(jobs);
    return copy;
  }

  #remember(jobs: Job[]): void {
    const made = jobs.map(({ source, target }) => new Snapshot(source, target));
    for (const snapshot of made) this.#bySource.set(snapshot.source, snapshot);
    for (const snapshot of made) {
      if (isBytes(snapshot.source)) continue;
      // The outline of a Map or a Set has its entries.
      for (const value of [...snapshot.values, ...(snapshot.outline as unknown[])]) {
        const part = this.#bySource.get(value as object);
        if (part && !part.stale) snapshot.parts.push(part);
      }
      this.onCopy?.(snapshot.copy, snapshot.source);
    }
  }
}
