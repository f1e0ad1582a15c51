import { Fault } from './fault.js';
import { type ConfigLayer, isLayered } from './layers/layer.js';
import { readLayers } from './layers/read-layers.js';
import { type LoadConfigOptions, settingsFrom } from './options.js';
import { readSource } from './read-source.js';
import { untilAborted } from './sources/attempts.js';
import { nameOf } from './sources/locate.js';
import type { StandardSchema } from './standard-schema.js';
import { validate } from './validate.js';

/**
 * Reads JSON, YAML or TOML from a path or a URL, or merges a list of layers, and returns what the schema makes of it.
 *
 * @example
 * const { port } = await loadConfig(['server.yaml', fromEnv('APP_')], z.strictObject({ port: z.coerce.number() }));
 */
export async function loadConfig<Output>(
  source: ConfigLayer | readonly ConfigLayer[],
  schema: StandardSchema<Output>,
  options: LoadConfigOptions = {},
): Promise<Output> {
  if (typeof schema?.['~standard']?.validate !== 'function') {
    throw new TypeError(
      'The second argument of loadConfig must be a Standard Schema, such as one made by zod.',
    );
  }
  const settings = settingsFrom(options);
  try {
    const loaded = isLayered(source)
      ? await readLayers([source].flat(), settings)
      : { value: await readSource(source, settings) };
    return await untilAborted(settings.signal, () => validate(loaded, schema));
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    throw error.toConfigError(nameOf(isLayered(source) ? undefined : source));
  }
}
