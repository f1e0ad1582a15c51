import { ConfigError, type ConfigErrorCode, type ErrorDetails } from './config-error.js';

interface FaultDetails extends ErrorDetails {
  /** Set when another attempt may succeed: the least time to wait for it. */
  readonly retryAfterMs?: number | undefined;
}

/**
 * A failure of one step, which does not know the name of the source. It never keeps the error behind it:
 * those of Node and of the parsers quote URLs, headers and lines of the file.
 */
export class Fault extends Error {
  constructor(
    readonly code: ConfigErrorCode,
    readonly reason: string,
    readonly fix: string,
    readonly details: FaultDetails = {},
  ) {
    super(reason);
  }

  toConfigError(sourceName: string): ConfigError {
    const { line, column } = this.details;
    const place = line === undefined ? '' : ` (line ${line}, column ${column})`;
    const message = `Cannot load ${sourceName}${place}: ${this.reason}. ${this.fix}.`;
    // Paths, keys and a schema's messages may hold line breaks and terminal escapes.
    return new ConfigError(this.code, message.replace(/[\p{Cc}\u2028\u2029]+/gu, ' '), this.details);
  }
}

/** The line and column of an offset, in a text whose lines end in `\n`. */
export function placeOf(text: string, offset: number): ErrorDetails {
  let line = 1;
  let start = 0;
  for (let end = text.indexOf('\n'); end !== -1 && end < offset; end = text.indexOf('\n', start)) {
    line++;
    start = end + 1;
  }
  return { line, column: offset - start + 1 };
}

/** The code of one of Node's errors, such as `ENOENT`. Under Jest they fail `instanceof Error`. */
export function systemCodeOf(error: unknown): string {
  return String((error as { code?: unknown } | undefined)?.code ?? 'unknown error');
}
