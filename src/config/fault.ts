import { ConfigError, type ConfigErrorCode } from './config-error.js';

interface FaultDetails {
  readonly status?: number | undefined;
  /** Where the fault is, in the decoded text. */
  readonly offset?: number | undefined;
  /** Set when another attempt may succeed: the least time to wait for it. */
  readonly retryAfterMs?: number | undefined;
}

/**
 * A failure inside a load, with its cause and its fix. The caller that knows the source's name turns it into a
 * `ConfigError`. It has no `cause`, because the errors of Node and of the parsers quote URLs, headers and lines
 * of the file, which may hold secrets.
 */
export class Fault extends Error {
  constructor(
    readonly code: ConfigErrorCode,
    message: string,
    readonly details: FaultDetails = {},
  ) {
    super(message);
  }

  toConfigError(sourceName: string, text = ''): ConfigError {
    const { offset, status } = this.details;
    const before = text.slice(0, offset);
    const line = offset === undefined ? undefined : countOf('\n', before) + 1;
    const column = offset === undefined ? undefined : offset - before.lastIndexOf('\n');
    const place = line === undefined ? '' : ` (line ${line}, column ${column})`;
    // Paths, keys and a schema's messages may hold line breaks and terminal escapes, which would garble a log.
    const message = `${sourceName}${place}: ${this.message}`.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ');
    return new ConfigError(this.code, `Cannot load ${message}`, { line, column, status });
  }
}

export function syntax(message: string, offset: number): Fault {
  return new Fault('SYNTAX', message, { offset });
}

/** Counts without building a list, which for millions of matches would fill a small heap. */
export function countOf(character: string, text: string): number {
  let count = 0;
  for (let at = text.indexOf(character); at !== -1; at = text.indexOf(character, at + 1)) count++;
  return count;
}

/** The code of one of Node's errors, such as `ENOENT`. It avoids `instanceof Error`, which they fail under Jest. */
export function systemCodeOf(error: unknown): string {
  return String((error as { code?: unknown } | undefined)?.code ?? 'unknown error');
}
