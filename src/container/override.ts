import { inContext, refusal, warnOnce } from '../errors.js';
import { nameOf, toId } from '../keys/key.js';
import { showPart, startsWith, toSteps, type Part } from '../keys/path.js';
import { Patch, protectOverride } from '../readonly/index.js';
import { isPromise } from '../readonly/kinds.js';
import { readPart } from '../resolution/read.js';
import { namesakeOf } from '../scopes/namesakes.js';
import { requireExposed, sourceOf } from '../scopes/sources.js';
import type { ScopeState } from '../scopes/state.js';

/** What `override` does, given its arguments after the key: a value, or a path and a value. */
export function override(scope: ScopeState, key: unknown, args: readonly unknown[]): void {
  let part: Part | undefined;
  try {
    part = { key: toId(key), steps: toSteps(args.length > 1 ? args[0] : undefined) };
    addOverride(scope, part, args.at(-1));
  } catch (error) {
    throw inContext(error, part ? `${showPart(part)} was overridden` : 'override() was called');
  }
}

function addOverride(scope: ScopeState, part: Part, value: unknown): void {
  const { key, steps } = part;
  if (!scope.parent)
    throw refusal('NOT_A_CHILD', 'the container is not a child', 'Override it in container.createChild()');
  scope.requireLive();
  const source = sourceOf(scope, key);
  requireExposed(source, steps);
  if (steps.includes('constructor')) refuseInheritedConstructor(scope, part);
  if (!source.binder && namesakeOf(scope, key) !== undefined) {
    const name = nameOf(key);
    warnOnce(
      `${name} was overridden, but the container binds a different key of that name, whose readers will not see it. ` +
        `Make the key once, or with singletonKey.for('${name}') if its module can be evaluated twice.`,
    );
  }

  const by = new Patch(steps, protectOverride(source.singleton?.sharing, value, part));
  if (!steps.length && isPromise(value))
    warnOnce(
      `${nameOf(key)} was overridden with a promise, whose readers will find none of its result. Await it first.`,
    );
  const kept = scope.overrides.filter((other) => other.key !== key || !startsWith(other.steps, steps));
  kept.push({ key, steps, by });
  scope.overrides = kept;
  scope.changed();
}

/** Fails now if it can be known now. Over a parent that has not started, the first read fails instead. */
function refuseInheritedConstructor(scope: ScopeState, part: Part): void {
  try {
    readPart(scope, part);
  } catch (error) {
    if ((error as { code?: string }).code === 'INVALID_PATH') throw error;
  }
}
