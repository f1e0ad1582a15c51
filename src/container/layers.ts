import { fault } from '../errors.js';
import { nameOf, type Id } from '../keys/key.js';
import { showPart, startsWith, type Steps } from '../keys/path.js';
import { copyAsData, copyIfData } from '../readonly/data.js';
import { detached, isBytes } from '../readonly/kinds.js';
import { bindMethod, isFixedMember, memberOf } from '../readonly/members.js';
import type { Patch } from '../readonly/patch.js';
import { currentBuild } from './ambient.js';
import { disposedFault, type Layers, type Reading, type Scope, type Singleton } from './scope.js';

export function layersOf(scope: Scope, key: Id, what: string): Layers {
  const cache = scope.cache(what).layers;
  let layers = cache.get(key);
  if (layers) return layers;

  const patches = scope.overrides.get(key) ?? [];
  const singleton = scope.singletons.get(key);
  const above: Layers = !singleton && scope.parent ? layersOf(scope.parent, key, what) : { patches: [] };
  if (singleton || scope.bindings.bindsOrdinarily(key)) {
    layers = { patches, binder: scope, singleton: singleton ?? above.singleton };
  } else {
    layers = patches.length ? { ...above, patches: [...above.patches, ...patches] } : above;
  }
  cache.set(key, layers);
  return layers;
}

/** The singleton under the overrides, unless the key is unbound or bound with plain inversify. */
export function baseSingleton({ singleton, binder }: Layers): Singleton | undefined {
  return singleton?.scope === binder ? singleton : undefined;
}

/** Whether an override supplies the whole of a part, so that nothing under it is needed. */
export function isCovered({ patches }: Layers, steps: Steps): boolean {
  return patches.some((patch) => startsWith(steps, patch.steps));
}

/** Protects a value that plain inversify made, as befits the singleton that it replaces, if any. */
export function protectPlain({ singleton }: Layers, value: unknown): unknown {
  if (!singleton) return copyIfData(value);
  return singleton.kind === 'data' ? copyAsData(value) : value;
}

export function isExposed({ singleton }: Layers, [first]: Steps): boolean {
  return first === undefined || (singleton?.expose?.includes(first) ?? true);
}

export function requireExposed(layers: Layers, steps: Steps, what: string): void {
  if (isExposed(layers, steps)) return;
  const name = nameOf(layers.singleton!.key);
  throw fault(
    'NOT_EXPOSED',
    what,
    `${name} does not expose ${steps[0]}`,
    "Add it to toService()'s expose list",
  );
}

/** Reads a part from an override or a singleton. Gives nothing if the part must come from somewhere else. */
export function readLayers(layers: Layers, steps: Steps, what: string): Reading | undefined {
  requireExposed(layers, steps, what);
  if (isCovered(layers, steps)) return readOver(undefined, layers.patches, steps, what);

  const singleton = baseSingleton(layers);
  if (!singleton) return undefined;
  const read = (): Reading => readOver(loadedValue(singleton, steps, what), layers.patches, steps, what);
  // Before and after its container's life, whether a singleton may be read depends on who asks, and when.
  return singleton.scope.state === 'started' ? read() : { live: () => valueOf(read()) };
}

/** Lays the overrides over a base value, then follows a path. */
export function readOver(base: unknown, patches: readonly Patch[], steps: Steps, what: string): Reading {
  const index = patches.findLastIndex((patch) => startsWith(steps, patch.steps));
  const root = patches[index] ?? { steps: [], value: base };
  const value = patches
    .slice(index + 1)
    .filter((patch) => startsWith(patch.steps, root.steps))
    .reduce((below, patch) => patch.applyTo(below, root.steps.length, what), root.value);
  return follow(value, steps.slice(root.steps.length), what);
}

/** Takes the steps whose result is fixed now, and leaves the others for each read. */
function follow(value: unknown, steps: Steps, what: string): Reading {
  const take = (from: unknown, path: Steps): unknown => {
    let holder: unknown;
    for (const step of path) from = memberOf((holder = from), step, what);
    return bindMethod(from, holder);
  };
  if (isBytes(value)) return { live: () => take(detached(value), steps) };

  const [step, ...rest] = steps;
  if (step === undefined) return { value };
  if (!isFixedMember(value, step)) return { live: () => take(value, steps) };
  return rest.length ? follow(memberOf(value, step, what), rest, what) : { value: take(value, steps) };
}

export function valueOf({ value, live }: Reading): unknown {
  return live ? live() : value;
}

function loadedValue(singleton: Singleton, steps: Steps, what: string): unknown {
  const { loaded, scope } = singleton;
  if (scope.state === 'new' || scope.state === 'starting') {
    // A factory may read only what it injects. Anything else would be loaded or not by chance.
    const loading = currentBuild()?.loading;
    if (loaded && loading && reaches(loading, singleton)) return loaded.value;
    const name = nameOf(singleton.key);
    const needed = steps.length ? showPart({ key: singleton.key, steps }) : `all of ${name}`;
    throw fault(
      'NOT_STARTED',
      what,
      `the container that binds ${name} has not started`,
      loading?.scope === scope
        ? `Add ${name} to the inject list of ${nameOf(loading.key)}`
        : `Await bootstrap(container) or container.start() first; in a test, override ${needed} in a child`,
    );
  }
  if (!loaded) throw disposedFault(what);
  return loaded.value;
}

function reaches(from: Singleton, to: Singleton): boolean {
  const reached = new Set(from.needs);
  for (const each of reached) {
    if (each === to) return true;
    for (const next of each.needs) reached.add(next);
  }
  return false;
}
