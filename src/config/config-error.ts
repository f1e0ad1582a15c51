/** The kinds of failure that a `ConfigError` reports. */
export type ConfigErrorCode =
  'NOT_FOUND' | 'UNREADABLE' | 'HTTP' | 'TIMEOUT' | 'TOO_LARGE' | 'SYNTAX' | 'INVALID';

type ErrorDetails = Partial<Pick<ConfigError, 'line' | 'column' | 'status'>>;

/** Why `loadConfig` failed, in one line that is safe to log. */
export class ConfigError extends Error {
  override readonly name: string = 'ConfigError';
  readonly code: ConfigErrorCode;
  /** The line of the fault, from 1. Every `SYNTAX` error has one. */
  readonly line: number | undefined;
  /** The column of the fault, from 1. Every `SYNTAX` error has one. */
  readonly column: number | undefined;
  /** The status of the last response, for an `HTTP` error. */
  readonly status: number | undefined;

  constructor(code: ConfigErrorCode, message: string, details: ErrorDetails = {}) {
    super(message);
    this.code = code;
    this.line = details.line;
    this.column = details.column;
    this.status = details.status;
  }
}
