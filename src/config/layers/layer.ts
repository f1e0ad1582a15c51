import { warnOfUnknownOptions } from '../options.js';
import type { Source } from '../sources/locate.js';

/** One item of the list that `loadConfig` merges: a path, a URL, or what `optional` or `fromEnv` returns. */
export type ConfigLayer = Source | OptionalLayer | EnvLayer;

/** The optional second argument of `fromEnv`. */
export interface FromEnvOptions {
  /** The real environment. Default: `process.env`, as it is when the load reaches this layer. */
  readonly env?: Readonly<Record<string, string | undefined>> | undefined;
  /** A `.env` file, which may be missing. The real environment wins over it. */
  readonly file?: Source | undefined;
}

interface OptionalLayer {
  readonly layer: 'optional';
  readonly source: Source | undefined;
}

export interface EnvLayer extends FromEnvOptions {
  readonly layer: 'env';
  readonly prefix: string;
}

/**
 * Marks a file or a URL as a layer that may be missing or empty, though never broken or unreachable.
 *
 * @example
 * await loadConfig(['default.yaml', optional(`${stage}.yaml`)], schema);
 */
export function optional(source: string | URL | undefined): ConfigLayer {
  if (!isSource(source)) throw new TypeError('The argument of optional must be a path or a URL.');
  return { layer: 'optional', source };
}

/**
 * Makes a layer of the environment variables that start with `prefix`: `APP_LIMITS__MAX_SIZE` sets `limits.maxSize`.
 *
 * @example
 * await loadConfig(['default.yaml', fromEnv('APP_', { file: '.env' })], schema);
 */
export function fromEnv(prefix: string, options: FromEnvOptions = {}): ConfigLayer {
  // A file's name in the place of the prefix would match no variable.
  if (
    typeof prefix !== 'string' ||
    /^\.|\.env$|[/\\]/.test(prefix) ||
    typeof options !== 'object' ||
    options === null
  ) {
    throw new TypeError("fromEnv takes a prefix and then options, as in fromEnv('APP_', { file: '.env' }).");
  }
  const { env, file } = options;
  // A `Map` has no entries of its own, so it would read as an environment with no variables.
  if (env !== undefined && (Object(env) !== env || Symbol.iterator in env)) {
    throw new TypeError('The env option of fromEnv must be a plain object.');
  }
  if (!isSource(file)) throw new TypeError('The file option of fromEnv must be one path or URL.');
  warnOfUnknownOptions('fromEnv', options, ['file', 'env']);
  return { layer: 'env', prefix, env, file };
}

/** Whether this is a list, or a layer that stands for a list of one. */
export function isLayered(source: unknown): source is OptionalLayer | EnvLayer | readonly ConfigLayer[] {
  return Array.isArray(source) || ['optional', 'env'].includes(Object(source).layer);
}

/** `undefined`, as from an unset variable, counts as a source that is missing. */
export function isSource(source: unknown): source is Source | undefined {
  return source === undefined || typeof source === 'string' || typeof Object(source).href === 'string';
}
