import { startsWith, type Steps } from '../keys/path.js';
import { undeclared } from './data/data.js';
import { serviceBehind } from './facades/facade.js';
import { detached, isBytes, isObject } from './kinds.js';
import { isProtected } from './mark.js';
import { bindMethod, isFixedMember, memberOf, type Changing } from './members.js';
import { PatchTree, type Patch } from './patch.js';
import type { Sharing } from './sharing.js';

/** The result of reading a path: a `value` that may be cached, or a `live` function if each read may give another. */
export interface Reading {
  readonly value?: unknown;
  readonly live?: () => unknown;
}

export function valueOf({ value, live }: Reading): unknown {
  return live ? live() : value;
}

/** Reads a path in a protected value, as it is with the overrides in `patches`, which are oldest first. */
export function readOver(base: unknown, patches: readonly Patch[], steps: Steps): Reading {
  // If the newest override holds all that is asked for, no other matters.
  const newest = patches.at(-1);
  if (newest && startsWith(steps, newest.steps))
    return follow(newest.value, undefined, steps, newest.steps.length);

  // Otherwise start at the deepest override along the path, or at the base if there is none.
  let tree = PatchTree.of(patches);
  let [start, startDepth] = [tree, 0];
  for (let depth = 0; tree; depth++) {
    if (tree.whole) [start, startDepth] = [tree, depth];
    tree = tree.members.get(steps[depth]!);
  }
  return follow(start?.whole ? start.whole.value : base, start, steps, startDepth);
}

/** How to protect a value that plain inversify made. If it replaces a singleton, it follows that singleton's rules. */
function protectionOf(sharing: Sharing | undefined): Changing | undefined {
  return sharing ? sharing.rebound : undeclared;
}

/** Protects the whole of a value that plain inversify made. */
export function protectPlain(sharing: Sharing | undefined, value: unknown): unknown {
  const changing = protectionOf(sharing);
  return changing ? changing.protect(value) : value;
}

/**
 * Reads a path in a value that plain inversify made. It gives what {@link readOver} would after {@link protectPlain}, but
 * copies only the part at the end of the path. The value's owner may change it, so the result must not be cached.
 */
export function readPlain(
  sharing: Sharing | undefined,
  base: unknown,
  patches: readonly Patch[],
  steps: Steps,
): unknown {
  const changing = protectionOf(sharing);
  const tree = PatchTree.of(patches);
  if (!changing || isOverridden(tree, steps) || isProtected(base))
    return valueOf(readOver(base, patches, steps));
  return readChanging(changing, base, tree, steps, 0);
}

/** Whether one override holds all that a path leads to. */
function isOverridden(tree: PatchTree | undefined, steps: Steps): boolean {
  for (let depth = 0; tree && !tree.whole; depth++) tree = tree.members.get(steps[depth]!);
  return tree !== undefined;
}

// In the functions below, `value` lies `depth` steps along the path, and `tree` has the overrides within `value`.

/** Takes now the steps whose result can never change, and leaves the others for each read. */
function follow(value: unknown, tree: PatchTree | undefined, steps: Steps, depth: number): Reading {
  for (; depth < steps.length && isFixedMember(value, steps[depth]!); depth++) {
    const step = steps[depth]!;
    if (tree?.members.size && !canStepPast(tree, value, step)) break;
    const member = memberOf(value, step);
    value = depth === steps.length - 1 ? bindMethod(member, value) : member;
    tree = tree?.members.get(step);
  }

  const service = depth < steps.length && serviceBehind(value);
  if (service) {
    // A field that names one member of a service is read at every call, so it skips the loop of `readChanging`.
    const step = steps[depth]!;
    const isMember = depth === steps.length - 1 && !tree?.members.size && !(step in Object.prototype);
    return {
      live: isMember
        ? () => service.member(step)
        : () => readChanging(service, service.original, tree, steps, depth),
    };
  }
  if (tree?.members.size) return follow(tree.applyTo(value), undefined, steps, depth);
  if (depth === steps.length && !isBytes(value)) return { value };
  return { live: () => take(detached(value), steps, depth) };
}

/**
 * Whether a step may be taken before the overrides are applied, which spares copying `holder`. A getter or a method must
 * see the overridden members of its object, so only a stored value will do.
 */
function canStepPast(tree: PatchTree, holder: unknown, step: string): boolean {
  if (!isObject(holder) || tree.changesIndirectly(holder, step)) return false;
  const stored: unknown = Object.getOwnPropertyDescriptor(holder, step)?.value;
  return stored !== undefined && typeof stored !== 'function';
}

/** Goes as far as it can in a value that is not protected yet, so that only the part at the end is checked and copied. */
function readChanging(
  changing: Changing,
  value: unknown,
  tree: PatchTree | undefined,
  steps: Steps,
  depth: number,
): unknown {
  for (; depth < steps.length; depth++) {
    const step = steps[depth]!;
    if (!isObject(value) || isProtected(value) || !changing.canEnter(value, step)) break;
    if (tree?.members.size && !canStepPast(tree, value, step)) break;
    const member = memberOf(value, step);
    // A method must be bound to the protected form of its object, so the object is protected first.
    if (typeof member === 'function') break;
    value = member;
    tree = tree?.members.get(step);
  }
  const part = changing.protect(value);
  return take(tree ? tree.applyTo(part) : part, steps, depth);
}

/** Takes the remaining steps in a value that is protected and patched already. */
function take(value: unknown, steps: Steps, depth: number): unknown {
  let holder: unknown;
  for (; depth < steps.length; depth++) {
    holder = value;
    value = memberOf(holder, steps[depth]!);
  }
  return bindMethod(value, holder);
}
