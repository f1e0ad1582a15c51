import { describe, detached, isBytes, namesOf, type Members } from '../kinds.js';
import { builtinOf, stateOf } from './builtins.js';
import { protect, type Rules } from './copier.js';

// A snapshot is the frozen copy of data that its owner may still change, such as a list in a service. Nothing tells us
// of a change, so each read compares the data with what it held when it was copied.

function sameItems(a: ArrayLike<unknown>, b: ArrayLike<unknown>): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) if (!Object.is(a[index], b[index])) return false;
  return true;
}

/** Lists all that can change in an object apart from the values of its members: their names, and any hidden state. */
type Outliner = (source: object) => ArrayLike<unknown>;

const outlineBytes: Outliner = (bytes) =>
  ArrayBuffer.isView(bytes)
    ? new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength)
    : new Uint8Array(bytes as ArrayBuffer);
const outlineBuiltin: Outliner = (builtin) => stateOf(builtin).concat(Reflect.ownKeys(builtin));
/** Counts the members of an array, because listing their names would make a string of every index. */
const outlineArray: Outliner = (array) => [Object.values(array).length];

function outlinerFor(source: object): Outliner {
  if (isBytes(source)) return outlineBytes;
  if (builtinOf(source)) return outlineBuiltin;
  return Array.isArray(source) ? outlineArray : namesOf;
}

const NO_PARTS: readonly Snapshot[] = [];

/** The copy of one object, and what that object held when it was copied. */
class Snapshot {
  /** The snapshots of the objects that the source held. */
  parts = NO_PARTS;
  /** The source has changed at some depth. A snapshot never recovers from that. */
  stale = false;
  /** The number of the last read that checked this snapshot. */
  checkedIn = 0;
  readonly #outliner: Outliner;
  readonly #outline: ArrayLike<unknown>;
  readonly #names: PropertyKey[];
  readonly #values: unknown[];
  readonly #hasGetters: boolean;

  constructor(
    readonly source: object,
    readonly copy: object,
  ) {
    const outliner = (this.#outliner = outlinerFor(source));
    this.#names = outliner === outlineBytes ? [] : namesOf(source);
    // The outline of a byte array is a window on its memory, so it has to be taken from the copy, which never changes.
    this.#outline = outliner === namesOf ? this.#names : outliner(outliner === outlineBytes ? copy : source);
    this.#hasGetters = this.#names.some((name) => describe(source, name).get);
    this.#values = this.#names.map((name) => this.#held(name));
  }

  /** Finds the snapshots of the objects that the source holds. They all exist once the whole value has been copied. */
  link(bySource: WeakMap<object, Snapshot>): void {
    // The entries of a Map or a Set are in its outline.
    const held = this.#outliner === outlineBuiltin ? this.#values.concat(this.#outline) : this.#values;
    let parts: Snapshot[] | undefined;
    for (const value of held) {
      const part = bySource.get(value as object);
      if (part && !part.stale) (parts ??= []).push(part);
    }
    this.parts = parts ?? NO_PARTS;
  }

  /** Whether the source's own members have changed. It reads them as a reader would, so that Vue and MobX track them. */
  hasChanged(): boolean {
    if (!sameItems(this.#outline, this.#outliner(this.source))) return true;
    const names = this.#names;
    for (let index = 0; index < names.length; index++) {
      if (!Object.is(this.#held(names[index]!), this.#values[index])) return true;
    }
    return false;
  }

  /** Gives the value of a member, or its getter. The copy calls a getter at each read, so its result cannot go stale. */
  #held(name: PropertyKey): unknown {
    const getter = this.#hasGetters && Object.getOwnPropertyDescriptor(this.source, name)?.get;
    return getter || (this.source as Members)[name];
  }
}

/** Whether a snapshot still matches its source at every depth. One read checks each snapshot at most once. */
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

/**
 * Marks as stale every snapshot that holds a stale one, at any depth. This is a second step because data may have
 * cycles, so there is no order of visits in which each part is judged before its holders.
 */
function spoilHolders(stale: Set<Snapshot>, reached: Snapshot[]): void {
  const holders = new Map<Snapshot, Snapshot[]>();
  for (const holder of reached) {
    for (const part of holder.parts) {
      const known = holders.get(part);
      if (known) known.push(holder);
      else holders.set(part, [holder]);
    }
  }
  for (const snapshot of stale) {
    snapshot.stale = true;
    for (const holder of holders.get(snapshot) ?? []) stale.add(holder);
  }
}

/**
 * Gives read-only copies of data that its owner may still change. An object keeps one copy for as long as it stays the
 * same, by whichever path it is read. After a change, only the changed object and those that hold it are copied again.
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
    return this.#currentCopyOf(value, read) ?? this.#copy(value, read);
  }

  #currentCopyOf(source: object, read: number): object | undefined {
    const snapshot = this.#bySource.get(source);
    return snapshot && isCurrent(snapshot, read) ? snapshot.copy : undefined;
  }

  #copy(value: object, read: number): unknown {
    const known: Rules['known'] = (source) => this.#currentCopyOf(source, read) ?? this.rules.known?.(source);
    const copies = new Map<object, object>();
    const result = protect(value, { ...this.rules, known }, copies);

    const made = Array.from(copies, ([source, copy]) => new Snapshot(source, copy));
    for (const snapshot of made) this.#bySource.set(snapshot.source, snapshot);
    for (const snapshot of made) {
      snapshot.link(this.#bySource);
      if (!isBytes(snapshot.source)) this.onCopy?.(snapshot.copy, snapshot.source);
    }
    return result;
  }
}
