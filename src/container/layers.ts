import { fault, inContext } from '../errors.js';
import { nameOf, type Id } from '../keys/key.js';
import { showPart, startsWith, type Steps } from '../keys/path.js';
import { readOver, valueOf } from '../readonly/index.js';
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

/** Completes the refusals of `work` with what failed. */
export function saying<T>(what: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw inContext(error, what);
  }
}

export function isExposed({ singleton }: Layers, [first]: Steps): boolean {
  return first === undefined || (singleton?.sharing.expose?.includes(first) ?? true);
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
  if (isCovered(layers, steps)) return readSaying(undefined, layers, steps, what);

  const singleton = baseSingleton(layers);
  if (!singleton) return undefined;
  const read = (): Reading => readSaying(loadedValue(singleton, steps, what), layers, steps, what);
  // Before and after its container's life, whether a singleton may be read depends on who asks, and when.
  return singleton.scope.state === 'started' ? read() : { live: () => valueOf(read()) };
}

function readSaying(base: unknown, { patches }: Layers, steps: Steps, what: string): Reading {
  const reading = saying(what, () => readOver(base, patches, steps));
  return reading.live ? { live: () => saying(what, reading.live!) } : reading;
}

export { valueOf };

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
