import { decode } from './decode.js';
import { Fault } from './fault.js';
import { formatOf, parse } from './formats/parse.js';
import { type LoadConfigOptions, settingsFrom } from './options.js';
import { untilAborted } from './sources/attempts.js';
import { readFile } from './sources/file.js';
import { download } from './sources/http.js';
import { locate, nameOf } from './sources/locate.js';
import type { StandardSchema } from './standard-schema.js';
import { validate } from './validate.js';

/**
 * Reads JSON, YAML or TOML from a path, a `file:` URL or an `http(s):` URL, and returns what the schema makes of it.
 *
 * @example
 * const { port } = await loadConfig('server.yaml', z.strictObject({ port: z.number() }));
 */
export async function loadConfig<Output>(
  source: string | URL,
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
    const location = locate(source);
    const content = await (typeof location === 'string'
      ? readFile(location, settings)
      : download(location, settings));
    const value = parse(decode(content), settings.format ?? formatOf(content));
    return await untilAborted(settings.signal, () => validate(value, schema));
  } catch (error) {
    throw error instanceof Fault ? error.toConfigError(nameOf(source)) : error;
  }
}
