import { Container } from 'inversify';
import { refusal } from '../errors.js';
import { nameOf } from '../keys/key.js';
import { showPart, type Steps } from '../keys/path.js';
import { readOver, valueOf, type Reading } from '../readonly/index.js';
import { currentBuild, newBuild, within } from '../scopes/active.js';
import type { Singleton, Source } from '../scopes/records.js';
import { baseSingleton, isCovered } from '../scopes/sources.js';
import { ContainerState, disposedError } from '../scopes/state.js';

/** Reads a part that an override, a singleton or a default supplies. */
export function readSupplied(source: Source, steps: Steps): Reading {
  if (isCovered(source, steps)) return readOver(undefined, source.patches, steps);
  const singleton = baseSingleton(source)!;
  const read = (): Reading => readOver(loadedValue(singleton, steps), source.patches, steps);
  // Before and after its container's life, whether a singleton may be read depends on who asks, and when.
  return (singleton.container?.stage ?? 'started') === 'started' ? read() : { live: () => valueOf(read()) };
}

const defaultValues = new WeakMap<Singleton, unknown>();

function loadedValue(singleton: Singleton, steps: Steps): unknown {
  const { key, loaded, container } = singleton;
  if (!container) {
    if (!defaultValues.has(singleton)) defaultValues.set(singleton, loadDefault(singleton));
    return defaultValues.get(singleton);
  }
  if (container.stage !== 'new' && container.stage !== 'starting') {
    if (!loaded) throw disposedError();
    return loaded.value;
  }

  // A factory may read only what it injects. Anything else would be loaded or not by chance.
  const loading = currentBuild()?.loading;
  if (loaded && loading && needs(loading, singleton)) return loaded.value;
  const name = nameOf(key);
  const needed = steps.length ? showPart({ key, steps }) : `all of ${name}`;
  throw refusal(
    'NOT_STARTED',
    `the container that binds ${name} has not started`,
    loading?.container === container
      ? `Add ${name} to the inject list of ${nameOf(loading.key)}`
      : `Await bootstrap(container) or container.start() first; in a test, override ${needed} in a child`,
  );
}

function loadDefault({ key, create, sharing }: Singleton): unknown {
  let made: unknown;
  try {
    // Every container gets this one value. It is made in an empty one, out of reach of the first asker's values.
    made = within(newBuild(new ContainerState(new Container(), undefined, false)), create);
  } catch (cause) {
    const fix =
      'Give singletonKey() a function that returns the data and reads no singleton: { default: () => value }';
    throw refusal('LOAD_FAILED', `the default of ${nameOf(key)} failed`, fix, { cause });
  }
  return sharing.protectLoaded(made, key);
}

function needs(dependent: Singleton, singleton: Singleton): boolean {
  const reached = new Set(dependent.needs);
  for (const each of reached) {
    if (each === singleton) return true;
    for (const next of each.needs) reached.add(next);
  }
  return false;
}
