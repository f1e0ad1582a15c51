import { startsWith, type Steps } from '../keys/path.js';
import { undeclared } from './data/data.js';
import { serviceBehind } from './facades/facade.js';
import { detached, isBytes, isObject } from './kinds.js';
import { isProtected } from './mark.js';
import { bindMethod, isFixedMember, memberOf, type Changing } from './members.js';
import type { Patch } from './patch.js';
import type { Sharing } from './sharing.js';

/** A value, or the way to get one that may differ at each read. */
export interface Reading {
  readonly value?: unknown;
  readonly live?: () => unknown;
}

export function valueOf({ value, live }: Reading): unknown {
  return live ? live() : value;
}

/** Lays overrides, oldest first, over a protected value, then follows a path. */
export function readOver(base: unknown, patches: readonly Patch[], steps: Steps): Reading {
  // The last override that supplies the whole part makes the base, and every earlier override, irrelevant.
  const index = patches.findLastIndex((patch) => startsWith(steps, patch.steps));
  const root = patches[index];
  const depth = root?.steps.length ?? 0;
  const later = patches.slice(index + 1);
  const value = root ? root.value : base;

  const service = depth < steps.length && serviceBehind(value);
  if (!service) return follow(applyAll(later, value, steps, depth), steps.slice(depth));
  // A field that is one member of a service is read at every call, and needs no walk.
  const step = steps[depth]!;
  const isMember = depth === steps.length - 1 && !later.length && !(step in Object.prototype);
  return {
    live: isMember
      ? () => service.member(step)
      : () => readChanging(service, service.original, later, steps, depth),
  };
}

/** A value that plain inversify made is protected as befits the singleton that it replaces, if any. */
function protectionOf(sharing: Sharing | undefined): Changing | undefined {
  return sharing ? sharing.rebound : undeclared;
}

/** Protects the whole of a value that plain inversify made. */
export function protectPlain(sharing: Sharing | undefined, value: unknown): unknown {
  const changing = protectionOf(sharing);
  return changing ? changing.protect(value) : value;
}

/**
 * Gives what {@link readOver} would over {@link protectPlain}, but copies only the part that the path leads to. The
 * value's owner may change it, so the result holds for this read alone.
 */
export function readPlain(
  sharing: Sharing | undefined,
  base: unknown,
  patches: readonly Patch[],
  steps: Steps,
): unknown {
  const changing = protectionOf(sharing);
  const isCovered = patches.some((patch) => startsWith(steps, patch.steps));
  if (!changing || isCovered || isProtected(base)) return valueOf(readOver(base, patches, steps));
  return readChanging(changing, base, patches, steps, 0);
}

/** Applies the overrides that lie within `value`, which is `depth` steps along a path. */
function applyAll(patches: readonly Patch[], value: unknown, steps: Steps, depth: number): unknown {
  for (const patch of patches) {
    if (startsWith(patch.steps, steps.slice(0, depth))) value = patch.applyTo(value, depth);
  }
  return value;
}

/** Goes as far as it can in the unprotected value, so that only the part at the end is checked and copied. */
function readChanging(
  changing: Changing,
  value: unknown,
  patches: readonly Patch[],
  steps: Steps,
  depth: number,
): unknown {
  for (; depth < steps.length; depth++) {
    const step = steps[depth]!;
    if (!isObject(value) || isProtected(value) || !changing.canEnter(value, step)) break;
    // A getter may compute its result from a member that is overridden.
    if (patches.length && !isHeld(value, step)) break;
    const member = memberOf(value, step);
    // A method is bound to what readers see of its object.
    if (typeof member === 'function') break;
    value = member;
  }
  return take(applyAll(patches, changing.protect(value), steps, depth), steps, depth);
}

function isHeld(object: object, step: string): boolean {
  return Object.getOwnPropertyDescriptor(object, step)?.value !== undefined;
}

/** Takes the steps whose result is fixed now, and leaves the others for each read. */
function follow(value: unknown, steps: Steps): Reading {
  for (let depth = 0; depth < steps.length; depth++) {
    if (!isFixedMember(value, steps[depth]!)) return changingFrom(value, steps.slice(depth));
    const member = memberOf(value, steps[depth]!);
    value = depth === steps.length - 1 ? bindMethod(member, value) : member;
  }
  return isBytes(value) ? changingFrom(value, []) : { value };
}

function changingFrom(value: unknown, steps: Steps): Reading {
  return serviceBehind(value) ? readOver(value, [], steps) : { live: () => take(detached(value), steps, 0) };
}

function take(value: unknown, steps: Steps, depth: number): unknown {
  let holder: unknown;
  for (; depth < steps.length; depth++) {
    holder = value;
    value = memberOf(holder, steps[depth]!);
  }
  return bindMethod(value, holder);
}
