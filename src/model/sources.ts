import { refusal } from '../errors.js';
import { nameOf, type Id } from '../keys/key.js';
import { startsWith, textOf, WHOLE, type Steps } from '../keys/path.js';
import type { Patch, Sharing } from '../readonly/index.js';
import { defaultOf, providersIn } from './providers.js';
import type { ContainerState, Provider, ScopeState, Shape, Source } from './records.js';
import { ancestorAt } from './scopes.js';

/** The source of every key that nothing binds or overrides. */
export const NOTHING: Source = {
  shape: undefined,
  layers: [],
  binder: undefined,
  providers: [],
  declared: undefined,
  loadedAt: undefined,
  handlers: [],
  readers: undefined,
  patchesSlot: undefined,
};

const MOST_WITH_UNBOUND = 2000;

/** Where a key's value comes from, in all the scopes of one shape. */
export function sourceOf(shape: Shape, key: Id): Source {
  const known = shape.sources.get(key);
  if (known) return known;

  let source = shape.parent ? sourceOf(shape.parent, key) : withDefault(key, shape);
  if (shape.container) source = withBindings(source, shape.container, key, shape);
  if (shape.loads?.has(key)) source = renewed(source, shape, { loadedAt: shape.depth });
  const layers = shape.layers.get(key);
  if (layers) source = renewed(source, shape, { layers: source.layers.concat(layers) });
  // There could be no end to the keys that nothing binds, and a class among them must not be kept alive.
  if (source !== NOTHING || (shape.sources.size < MOST_WITH_UNBOUND && typeof key !== 'function'))
    shape.sources.set(key, source);
  return source;
}

function renewed(above: Source, shape: Shape | undefined, differences: Partial<Source>): Source {
  return { ...above, shape, readers: undefined, patchesSlot: undefined, ...differences };
}

function withDefault(key: Id, shape: Shape): Source {
  const declared = defaultOf(key);
  return declared ? renewed(NOTHING, shape, { providers: [declared], declared }) : NOTHING;
}

/** Lays what one container binds over the source that it inherits. */
export function withBindings(above: Source, container: ContainerState, key: Id, shape?: Shape): Source {
  const handlers = container.bindings.activations(key);
  const providers = providersIn(container, key);
  if (!providers.length)
    return handlers.length > above.handlers.length ? renewed(above, shape, { handlers }) : above;

  // If a child rebinds a key of the two binders with a plain `bind`, the new value is made read-only as the old one was.
  // That does not hold for a key's default, which has no `home`.
  const declared = container.declared.get(key) ?? (above.declared?.home && above.declared);
  return { ...NOTHING, shape, binder: container, providers, declared, handlers };
}

/** The provider from one of the two binders, or the default, unless a plain binding has taken its place. */
export function declaredInForce({ declared, binder }: Source): Provider | undefined {
  return declared?.home === binder ? declared : undefined;
}

/** Whether a key is bound with `bindScoped`. */
export function isScoped(source: Source): boolean {
  const lifetime = declaredInForce(source)?.lifetime;
  return lifetime === 'scoped' || lifetime === 'input';
}

export function sharingFor({ declared }: Source): Sharing | undefined {
  return declared?.declared!.sharing;
}

export function followsScope({ declared }: Source): boolean {
  return declared?.declared!.followScope === true;
}

/** Whether an override supplies the whole of a part, so that no provider is needed for it. */
export function isCovered({ layers }: Source, steps: Steps = WHOLE): boolean {
  if (layers.length > FEW_LAYERS) return hasPrefixOf(steps, layers);
  for (const layer of layers) if (startsWith(steps, layer.steps)) return true;
  return false;
}

/** A test may override thousands of paths and read each. Searching them all for each read would take quadratic time. */
const FEW_LAYERS = 16;
const pathsOfLayers = new WeakMap<Source['layers'], Set<string | undefined>>();

function hasPrefixOf(steps: Steps, layers: Source['layers']): boolean {
  let paths = pathsOfLayers.get(layers);
  if (!paths) pathsOfLayers.set(layers, (paths = new Set(layers.map((layer) => textOf(layer.steps)))));
  for (let length = 0; length <= steps.length; length++)
    if (paths.has(textOf(steps.slice(0, length)))) return true;
  return false;
}

/** Whether a part comes from an override, a singleton or a default, so that reading it builds nothing. */
export function isSupplied(source: Source, steps?: Steps): boolean {
  return declaredInForce(source)?.lifetime === 'singleton' || isCovered(source, steps);
}

/** The scope that keeps the readings of a source, for a scope that has that source. */
export function supplierOf({ shape }: Source, scope: ScopeState): ScopeState {
  return shape!.container ?? ancestorAt(scope, shape!.depth);
}

const NO_PATCHES: readonly Patch[] = [];

/** The values of a source's overrides in one scope, oldest first. */
export function patchesOf(source: Source, scope: ScopeState): readonly Patch[] {
  const { layers, shape } = source;
  if (!layers.length) return NO_PATCHES;
  const supplier = supplierOf(source, scope);
  const slot = (source.patchesSlot ??= shape!.slots++);
  const known = supplier.readings?.[slot];
  if (known) return known.value as Patch[];

  const patches = new Array<Patch>(layers.length);
  for (let at = layers.length - 1, owner = supplier; at >= 0; at--) {
    owner = ancestorAt(owner, layers[at]!.depth);
    patches[at] = owner.overrides[layers[at]!.index]!.by as Patch;
  }
  (supplier.readings ??= [])[slot] = { value: patches };
  return patches;
}

export function requireExposed(source: Source, steps: Steps): void {
  const first = steps[0];
  if (first === undefined || (sharingFor(source)?.expose?.includes(first) ?? true)) return;
  const why = `${nameOf(source.declared!.key)} does not expose ${first}`;
  throw refusal('NOT_EXPOSED', why, "Add it to toService()'s expose list");
}
