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
  /** Replaces `${NAME}` and `${NAME:-default}` in the file, from the environment and the file's own lines. */
  readonly expand?: boolean | undefined;
  /** Paths whose value may come from a file. For `'db.password'`, `APP_DB__PASSWORD_FILE` names that file. */
  readonly secrets?: readonly string[] | undefined;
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
  const { env, file, expand, secrets } = options;
  // `Object.keys` finds nothing in a `Map`, so it would read as an environment with no variables.
  if (env !== undefined && (Object(env) !== env || Symbol.iterator in env)) {
    throw new TypeError('The env option of fromEnv must be a plain object.');
  }
  if (!isSource(file)) throw new TypeError('The file option of fromEnv must be one path or URL.');
  if (expand !== undefined && typeof expand !== 'boolean') {
    throw new TypeError('The expand option of fromEnv must be true or false.');
  }
  if (secrets !== undefined && !(Array.isArray(secrets) && secrets.every((path) => isPath(path, prefix)))) {
    throw new TypeError("The secrets option of fromEnv must be a list of paths, such as ['db.password'].");
  }
  warnOfUnknownOptions('fromEnv', options, ['file', 'env', 'expand', 'secrets']);
  return { layer: 'env', prefix, env, file, expand, secrets };
}

/** A variable's name in the place of a path would match nothing, and the secret would silently stay unread. */
function isPath(path: unknown, prefix: string): boolean {
  if (typeof path !== 'string' || path === '') return false;
  return !/^[A-Z\d_]+$/.test(path) || !(/__|_FILE$/.test(path) || (prefix !== '' && path.startsWith(prefix)));
}

/** Whether `source` is a list of layers, or one `optional` or `fromEnv` layer, which counts as a list of one. */
export function isLayered(source: unknown): source is OptionalLayer | EnvLayer | readonly ConfigLayer[] {
  return Array.isArray(source) || ['optional', 'env'].includes(Object(source).layer);
}

/** `undefined`, as from an unset variable, counts as a source that is missing. */
export function isSource(source: unknown): source is Source | undefined {
  return source === undefined || typeof source === 'string' || typeof Object(source).href === 'string';
}
