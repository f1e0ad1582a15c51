import type { Steps } from '../keys/path.js';
import { copyEntries, isCollection } from './data/builtins.js';
import { addMember, emptyCopyOf, freezeCopy, holding } from './data/shell.js';
import { PatchedView } from './facades/patched-view.js';
import { isObject, namesOf } from './kinds.js';
import { isProtected, markProtected } from './mark.js';
import { isFixedMember, isListed, memberOf } from './members.js';
import { refuseServiceWrite, refuseWrite } from './refusals.js';

/** One override: a value that takes the place of the part at `steps`, leaving the singleton itself untouched. */
export class Patch {
  /** The trees in which this patch is the newest, by depth. Only {@link PatchTree.of} uses it. */
  trees: PatchTree[] | undefined;

  constructor(
    readonly steps: Steps,
    readonly value: unknown,
  ) {}
}

/**
 * The patches at and below one part of a value, sorted by their next step. So any number of patches make one copy of each
 * object that they lie in, and a read of one path looks only at the patches along that path.
 */
export class PatchTree {
  /** The newest patch that replaces this whole part. It makes all older patches here irrelevant. */
  readonly whole: Patch | undefined;
  /** The patches that came after `whole`, by the member of this part that they lie in. */
  readonly members = new Map<string, PatchTree>();
  readonly #patches: readonly Patch[];
  /** The caller's list. Meeting it again spares comparing the patches one by one. */
  #lastAskedWith: readonly Patch[];
  /** The result for each base, so that every read of a patched part gives the same object. */
  #results: WeakMap<object, object> | undefined;

  /**
   * Gives the tree of `patches`, oldest first, whose first `depth` steps are the same. The same patches give the same
   * tree, so a part that a parent has patched is the same object in a child that patches another part.
   */
  static of(patches: readonly Patch[], depth = 0): PatchTree | undefined {
    const newest = patches.at(-1);
    if (!newest) return undefined;
    const trees = (newest.trees ??= []);
    const known = trees[depth];
    return known && known.#isOf(patches) ? known : (trees[depth] = new PatchTree(patches, depth));
  }

  private constructor(patches: readonly Patch[], depth: number) {
    this.#patches = [...patches];
    this.#lastAskedWith = patches;
    const groups = new Map<string, Patch[]>();
    for (const patch of patches) {
      const step = patch.steps[depth];
      if (step === undefined) {
        this.whole = patch;
        groups.clear();
      } else if (groups.has(step)) groups.get(step)!.push(patch);
      else groups.set(step, [patch]);
    }
    for (const [step, group] of groups) this.members.set(step, PatchTree.of(group, depth + 1)!);
  }

  #isOf(patches: readonly Patch[]): boolean {
    if (patches.length !== this.#patches.length) return false;
    if (patches !== this.#lastAskedWith && patches.some((patch, at) => patch !== this.#patches[at]))
      return false;
    this.#lastAskedWith = patches;
    return true;
  }

  /** Whether a member of `holder` may change though no patch names it, as the length of an array does with an element. */
  changesIndirectly(holder: object, step: string): boolean {
    return Array.isArray(holder) && (step === 'length' ? this.members.size > 0 : this.members.has('length'));
  }

  /** Gives this part with all its patches applied. `base` is the protected part as it would be without them. */
  applyTo(base: unknown): unknown {
    if (this.whole) base = this.whole.value;
    if (!this.members.size) return base;
    const results = (this.#results ??= new WeakMap());
    const key = isObject(base) ? base : this;
    if (!results.has(key))
      results.set(key, this.#replaceMembersOf(isObject(base) ? base : this.#emptyPart()));
    return results.get(key);
  }

  /** Stands in for a part that is missing: an array if the first patch names an index, and otherwise a record. */
  #emptyPart(): object {
    const [firstStep] = this.members.keys();
    return Object.freeze(markProtected(/^\d+$/.test(firstStep!) ? [] : {}));
  }

  #replaceMembersOf(source: object): object {
    // Frozen data is copied. Anything else has state of its own that must stay live, so it gets a view.
    if (isProtected(source) && !Object.isExtensible(source) && typeof source !== 'function')
      return this.#patchedCopyOf(source);
    const read = (step: string): unknown => this.#patchedMember(source, step);
    // What is not protected is a test's own double. Its view stays unmarked, since its parts are not protected either.
    if (!isProtected(source)) return new PatchedView(source, this.members, read, refuseWrite).proxy;
    return markProtected(new PatchedView(source, this.members, read, refuseServiceWrite).proxy);
  }

  #patchedMember(source: object, step: string): unknown {
    const tree = this.members.get(step)!;
    // A member that is replaced whole is not read, as its getter may fail. But `memberOf` must check a `constructor`.
    return tree.applyTo(tree.whole && step !== 'constructor' ? undefined : memberOf(source, step));
  }

  #patchedCopyOf(source: object): object {
    const copy = emptyCopyOf(source);
    if (isCollection(source)) copyEntries(source, copy);
    for (const name of namesOf(source)) addMember(copy, name, Object.getOwnPropertyDescriptor(source, name)!);

    for (const [step, tree] of this.members) {
      // Below a getter, the patches are applied anew to each result. The getter sees the other patched members.
      const getter = Object.getOwnPropertyDescriptor(source, step)?.get;
      const get = (): unknown =>
        getter ? tree.applyTo(getter.call(copy)) : this.#patchedMember(source, step);
      const isFixed = tree.whole || isFixedMember(source, step);
      const member = isFixed ? holding(this.#patchedMember(source, step)) : { get, set: refuseWrite };
      member.enumerable = isListed(source, step);
      Object.defineProperty(copy, step, member);
    }
    return freezeCopy(copy, source);
  }
}
