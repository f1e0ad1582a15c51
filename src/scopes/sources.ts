import { refusal } from '../errors.js';
import { defaults, nameOf, type Id } from '../keys/key.js';
import { startsWith, type Steps } from '../keys/path.js';
import { sharingOf } from '../readonly/index.js';
import type { Singleton, Source } from './records.js';
import { isContainer, type ScopeState } from './state.js';

/** The source of every key that nothing binds or overrides. */
export const NOTHING: Source = {
  scope: undefined,
  patches: [],
  binder: undefined,
  singleton: undefined,
  handlers: [],
  readings: undefined,
};

const defaultSources = new Map<Id, Source>();

export function sourceOf(scope: ScopeState, key: Id): Source {
  const known = scope.refresh().sources?.get(key);
  if (known) return known;

  const { parent } = scope;
  const above = parent ? sourceOf(parent, key) : defaultOf(key);
  const source = withOverrides(withBindings(above, scope, key), scope, key);
  // What a root's child inherits is one look-up away, and unknown keys could be endless.
  const isWorthKeeping = source !== NOTHING && (source !== above || !parent || parent.parent);
  if (isWorthKeeping) (scope.sources ??= new Map()).set(key, source);
  return source;
}

function defaultOf(key: Id): Source {
  const create = defaults.get(key);
  if (create && !defaultSources.has(key)) {
    const singleton: Singleton = {
      key,
      container: undefined,
      kind: 'data',
      create,
      inject: [],
      sharing: sharingOf('data', {}),
      needs: [],
    };
    defaultSources.set(key, { ...NOTHING, singleton });
  }
  return defaultSources.get(key) ?? NOTHING;
}

function withBindings(above: Source, scope: ScopeState, key: Id): Source {
  if (!isContainer(scope) || (scope.parent && scope.bindings.isUnused)) return above;
  const handlers = scope.bindings.activations(key);
  if (!scope.bindings.own(key).length)
    return handlers.length > above.handlers.length
      ? { ...above, scope, handlers, readings: undefined }
      : above;

  // A plain binding in the place of a singleton stands in for it. In the place of a default it is an ordinary binding.
  const replaced = above.singleton?.container && above.singleton;
  const singleton = scope.singletons.get(key) ?? replaced;
  return { scope, patches: [], binder: scope, singleton, handlers, readings: undefined };
}

function withOverrides(below: Source, scope: ScopeState, key: Id): Source {
  let { patches } = below;
  for (const override of scope.overrides) if (override.key === key) patches = [...patches, override.by];
  if (patches === below.patches) return below;
  const { binder, singleton, handlers } = below;
  return { scope, patches, binder, singleton, handlers, readings: undefined };
}

/** The singleton or the default under the overrides, unless the key is unbound or bound with plain inversify. */
export function baseSingleton({ singleton, binder }: Source): Singleton | undefined {
  return singleton?.container === binder ? singleton : undefined;
}

/** Whether an override supplies the whole of a part, so that nothing under it is needed. */
export function isCovered({ patches }: Source, steps: Steps = []): boolean {
  return patches.some((patch) => startsWith(steps, patch.steps));
}

/** Whether a part comes from an override, a singleton or a default, and so from no ordinary binding. */
export function isSupplied(source: Source, steps?: Steps): boolean {
  return baseSingleton(source) !== undefined || isCovered(source, steps);
}

export function requireExposed({ singleton }: Source, [first]: Steps): void {
  if (first === undefined || (singleton?.sharing.expose?.includes(first) ?? true)) return;
  const why = `${nameOf(singleton!.key)} does not expose ${first}`;
  throw refusal('NOT_EXPOSED', why, "Add it to toService()'s expose list");
}
