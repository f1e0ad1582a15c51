import { Fault } from '../fault.js';
import type { Settings } from '../options.js';
import { readSource } from '../read-source.js';
import { nameOf } from '../sources/locate.js';
import type { OriginOf } from '../validate.js';
import { parseEnvFile } from './env-file.js';
import { type ConfigLayer, type EnvLayer, isLayered, isSource } from './layer.js';
import { Merged } from './merged.js';
import { setVariables } from './variables.js';

/** Reads the layers one after the other, so that the first broken one is always the one reported. */
export async function readLayers(
  layers: readonly ConfigLayer[],
  settings: Settings,
): Promise<{ value: unknown; originOf?: OriginOf }> {
  if (layers.length === 0) throw new Fault('NOT_FOUND', 'the list of layers is empty. Add a path or a URL.');
  if (!layers.every((layer) => isSource(layer) || (isLayered(layer) && !Array.isArray(layer)))) {
    throw new TypeError(
      'Each layer of loadConfig must be a path, a URL, optional(…) or fromEnv(…). Put defaults in the schema.',
    );
  }
  let root = new Merged({}, 'no layer', settings.spend);
  for (const layer of layers) {
    if (!isSource(layer) && layer.layer === 'env') {
      await readEnvironment(layer, tableAt(root), settings);
      continue;
    }
    const source = isSource(layer) ? layer : layer.source;
    const value = await readSource(source, settings, { optional: !isSource(layer) });
    if (value === undefined) continue;
    const replacesList = Array.isArray(value) && Array.isArray(root.given);
    root = (replacesList ? root : tableAt(root)).merge(value, nameOf(source));
  }
  return { value: root.value(), originOf: (path, keys) => originOf(root, path, keys) };
}

/** A file of the wrong shape, such as `port=80` read as YAML, must not vanish under the next layer. */
function tableAt(root: Merged): Merged {
  if (root.isTable) return root;
  const reason = `the top level of ${root.origin} has no keys, so the next layer cannot be merged with it`;
  throw new Fault('INVALID', `${reason}. Write it as keys and values.`);
}

async function readEnvironment(
  { prefix, env, file }: EnvLayer,
  root: Merged,
  settings: Settings,
): Promise<void> {
  const inFile = await readSource(file, settings, {
    optional: true,
    parser: (text, spend) => parseEnvFile(text, prefix, spend),
  });
  setVariables(root, prefix, inFile ?? {}, nameOf(file));
  setVariables(root, prefix, env ?? process.env, 'the environment');
}

function originOf(root: Merged, path: readonly PropertyKey[], keys: readonly string[]): string {
  let place: Merged | undefined = root;
  // What is inside a list or a text came with it.
  for (const step of path) if (place?.isTable) place = place.get(String(step));
  const places = place?.isTable && keys.length > 0 ? keys.map((key) => place.get(key)) : [place];
  const origins = new Set(places.flatMap((part) => part?.origins() ?? []));
  return `from ${[...origins].join(', ') || 'no layer'}`;
}
