import { constants } from 'node:buffer';
import { OutgoingMessage } from 'node:http';
import { unknownOptions } from '../errors.js';
import { memoryBudget, type Spend } from './memory.js';

/** The formats that `loadConfig` reads. */
export type ConfigFormat = 'json' | 'yaml' | 'toml';

/** The optional third argument of `loadConfig`. */
export interface LoadConfigOptions {
  /** Default: by extension, else by content type, else JSON. */
  readonly format?: ConfigFormat | undefined;
  /** Request headers. They go to the origin of each source, never to another that it redirects to. */
  readonly headers?: Readonly<Record<string, string>> | undefined;
  /** Stops the load at once; it then rejects with the signal's reason. */
  readonly signal?: AbortSignal | undefined;
  /** The time limit of one attempt, redirects and body included. Default: 10,000. */
  readonly timeoutMs?: number | undefined;
  /** How many more attempts a URL gets after a failure that may be temporary. Default: 2. */
  readonly retries?: number | undefined;
  /** The size limit of each source, after decompression or `expand`. Default: 16 MiB. */
  readonly maxBytes?: number | undefined;
}

/** The options of one load, checked and with their defaults, and its budget of memory. */
export interface Settings extends LoadConfigOptions {
  readonly timeoutMs: number;
  readonly retries: number;
  readonly maxBytes: number;
  readonly spend: Spend;
}

const OPTION_NAMES = ['format', 'headers', 'signal', 'timeoutMs', 'retries', 'maxBytes'];

export function settingsFrom(options: LoadConfigOptions): Settings {
  const { format, headers = {}, signal, timeoutMs = 10_000, retries = 2, maxBytes = 16 * 2 ** 20 } = options;
  // Each test is false for NaN, which would otherwise switch a limit off.
  check([undefined, 'json', 'yaml', 'toml'].includes(format), 'format', '"json", "yaml" or "toml"');
  check(timeoutMs > 0, 'timeoutMs', 'a number above 0');
  check(Number.isInteger(retries) && retries >= 0, 'retries', 'a whole number, 0 or more');
  check(maxBytes > 0, 'maxBytes', 'a number above 0');
  check(!signal || 'aborted' in Object(signal), 'signal', 'an AbortSignal');
  warnOfUnknownOptions('loadConfig', options, OPTION_NAMES);
  // A source becomes one string, so it cannot exceed V8's longest.
  const limit = Math.min(maxBytes, constants.MAX_STRING_LENGTH);
  const spend = memoryBudget();
  return { format, headers: checkedHeaders(headers), signal, timeoutMs, retries, maxBytes: limit, spend };
}

export function warnOfUnknownOptions(owner: string, options: object, known: readonly string[]): void {
  for (const message of unknownOptions(owner, options, known)) warn(message);
}

export function warn(message: string): void {
  process.emitWarning(message, 'ConfigWarning');
}

function checkedHeaders(headers: Readonly<Record<string, string>>): Record<string, string> {
  // `Object.entries` finds nothing in a `Headers` or a `Map`, so the request would go out without them.
  check(Object(headers) === headers && !(Symbol.iterator in headers), 'headers', 'a plain object');
  const message = new OutgoingMessage();
  try {
    for (const [name, value] of Object.entries(headers)) message.setHeader(name, value.trim());
  } catch {
    check(false, 'headers', 'valid header names, each with one line of Latin-1 text');
  }
  return message.getHeaders() as Record<string, string>;
}

function check(valid: boolean, option: keyof LoadConfigOptions, expected: string): void {
  if (!valid) throw new TypeError(`The ${option} option of loadConfig must be ${expected}.`);
}
