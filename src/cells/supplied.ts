import { Container } from 'inversify';
import { currentBuild, newBuild, within } from '../context/frames.js';
import { refusal } from '../errors.js';
import { nameOf } from '../keys/key.js';
import { showPart, type Steps } from '../keys/path.js';
import { singletonHolderOf } from '../model/cells.js';
import type { Cell, Provider, ScopeState, Source } from '../model/records.js';
import { disposedError, newContainer } from '../model/scopes.js';
import { isCovered, patchesOf } from '../model/sources.js';
import { readOver, type Reading } from '../readonly/index.js';

// Reads of what is there without building anything: an override, a loaded singleton or a default.

export function readSupplied(source: Source, scope: ScopeState, steps: Steps): Reading {
  const base = isCovered(source, steps) ? undefined : singletonValue(source, scope, steps);
  return readOver(base, patchesOf(source, scope), steps);
}

/** Whether every reader gets the same. While a singleton is loaded or closed, that depends on who asks, and when. */
export function isSettled(source: Source, scope: ScopeState, steps: Steps): boolean {
  const holder = !isCovered(source, steps) && singletonHolderOf(source, scope);
  if (!holder) return true;
  return holder.stage === 'open' && holder.cells?.get(source.declared!.id)?.attempt?.isLoaded === true;
}

function singletonValue(source: Source, scope: ScopeState, steps: Steps): unknown {
  const provider = source.declared!;
  const holder = singletonHolderOf(source, scope);
  if (!holder) return defaultValue(provider);

  const cell = holder.cells?.get(provider.id);
  const hasValue = cell !== undefined && cell.finished > 0 && cell.state !== 'closed';
  if (hasValue && cell.attempt!.isLoaded) return cell.value;
  if (holder.stage !== 'open' || cell?.attempt?.isLoaded) throw disposedError(holder);

  // A factory may read only what it injects. Anything else would be loaded or not by chance.
  const loading = currentBuild()?.loading;
  if (hasValue && loading && needs(loading, cell)) return cell.value;

  const name = nameOf(provider.key);
  const needed = steps.length ? showPart({ key: provider.key, steps }) : `all of ${name}`;
  const orLoad = scope === holder ? '' : `, or await loadSingletons(${name}) there`;
  throw refusal(
    'NOT_STARTED',
    `the container that binds ${name} has not started`,
    loading && (loading.holder === holder || (loading.holder === scope && loading.provider.home !== scope))
      ? `Add ${name} to the inject list of ${nameOf(loading.provider.key)}`
      : `Await bootstrap(container) or container.start() first; in a test, override ${needed} in a child${orLoad}`,
  );
}

function needs({ attempt, provider }: Cell, needed: Cell): boolean {
  if (attempt !== needed.attempt) return false;
  const direct = attempt!.needs.get(provider)!;
  if (direct.includes(needed.provider)) return true;
  const reached = new Set(direct);
  for (const each of reached) for (const next of attempt!.needs.get(each)!) reached.add(next);
  return reached.has(needed.provider);
}

const defaultValues = new WeakMap<Provider, unknown>();

function defaultValue(provider: Provider): unknown {
  if (!defaultValues.has(provider)) defaultValues.set(provider, loadDefault(provider));
  return defaultValues.get(provider);
}

function loadDefault({ key, binding, declared }: Provider): unknown {
  let made: unknown;
  try {
    // Every container gets this one value. It is made in an empty one, out of reach of the first asker's values.
    const empty = newContainer(new Container(), undefined, false);
    made = within(newBuild(empty), (binding as { factory: () => unknown }).factory);
  } catch (cause) {
    const fix =
      'Give singletonKey() a function that returns the data and reads no singleton: { default: () => value }';
    throw refusal('LOAD_FAILED', `the default of ${nameOf(key)} failed`, fix, { cause });
  }
  return declared!.sharing!.protectLoaded(made, key);
}
