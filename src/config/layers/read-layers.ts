import { Fault } from '../fault.js';
import type { Settings } from '../options.js';
import { readSource } from '../read-source.js';
import { nameOf } from '../sources/locate.js';
import type { Loaded } from '../validate.js';
import { type ConfigLayer, isLayered, isSource } from './layer.js';
import { Merged } from './merged.js';
import { readEnvironment } from './read-environment.js';

/** Reads the layers one after the other, so that the first broken one is always the one reported. */
export async function readLayers(layers: readonly ConfigLayer[], settings: Settings): Promise<Loaded> {
  if (layers.length === 0) throw new Fault('NOT_FOUND', 'the list of layers is empty. Add a path or a URL.');
  if (!layers.every((layer) => isSource(layer) || (isLayered(layer) && !Array.isArray(layer)))) {
    throw new TypeError(
      'Each layer of loadConfig must be a path, a URL, optional(…) or fromEnv(…). Put defaults in the schema.',
    );
  }
  let root = new Merged({}, 'no layer', settings.spend);
  const secrets: string[] = [];
  for (const layer of layers) {
    if (!isSource(layer) && layer.layer === 'env') {
      secrets.push(...(await readEnvironment(layer, tableAt(root), settings)));
      continue;
    }
    const source = isSource(layer) ? layer : layer.source;
    const value = await readSource(source, settings, { optional: !isSource(layer) });
    if (value === undefined) continue;
    const replacesList = Array.isArray(value) && Array.isArray(root.given);
    root = (replacesList ? root : tableAt(root)).merge(value, nameOf(source));
  }
  return { value: root.value(), secrets, originOf: (path, keys) => originOf(root, path, keys) };
}

/** A file of the wrong shape, such as `port=80` read as YAML, must not vanish under the next layer. */
function tableAt(root: Merged): Merged {
  if (root.isTable) return root;
  const reason = `the top level of ${root.origin} has no keys, so the next layer cannot be merged with it`;
  throw new Fault('INVALID', `${reason}. Write it as keys and values.`);
}

function originOf(root: Merged, path: readonly PropertyKey[], keys: readonly string[]): string {
  let place: Merged | undefined = root;
  // Lists and texts never merge, so their parts come from the same layer as the whole.
  for (const step of path) if (place?.isTable) place = place.get(String(step));
  const places = place?.isTable && keys.length > 0 ? keys.map((key) => place.get(key)) : [place];
  const origins = new Set(places.flatMap((part) => part?.origins() ?? []));
  return `from ${[...origins].join(', ') || 'no layer'}`;
}
