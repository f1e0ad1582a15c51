/** The stable reason for a {@link SingletonError}. */
export type SingletonErrorCode =
  | 'ALREADY_BOOTSTRAPPED'
  | 'ALREADY_BOUND'
  | 'CAPTIVE'
  | 'CYCLE'
  | 'DISPOSED'
  | 'INVALID_FIELD'
  | 'INVALID_PATH'
  | 'LOAD_FAILED'
  | 'NO_CONTAINER'
  | 'NO_SCOPE'
  | 'NOT_A_CHILD'
  | 'NOT_A_SINGLETON'
  | 'NOT_BOUND'
  | 'NOT_DATA'
  | 'NOT_EXPOSED'
  | 'NOT_STARTED'
  | 'NOT_STUBBED'
  | 'READ_ONLY'
  | 'SEALED'
  | 'TEST_CONTAINER_ACTIVE';

/** A broken rule of this library. The message says what failed, why and what to write instead. */
export class SingletonError extends Error {
  override readonly name = 'SingletonError';
  readonly code: SingletonErrorCode;

  constructor(code: SingletonErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

/** Builds an error from the three parts of every message. No part may hold a singleton's value. */
export function fault(
  code: SingletonErrorCode,
  what: string,
  why: string,
  fix: string,
  options?: { cause?: unknown },
): SingletonError {
  return new SingletonError(code, `${what}, but ${why}. ${fix}.`, options);
}

/** The two parts of each error that does not yet say what failed. */
const unfinished = new WeakMap<object, [why: string, fix: string]>();

/** Builds an error in code that knows the rule and the fix, but not who asked. See {@link inContext}. */
export function refusal(
  code: SingletonErrorCode,
  why: string,
  fix: string,
  options?: { cause?: unknown },
): SingletonError {
  const error = fault(code, 'A singleton was used', why, fix, options);
  unfinished.set(error, [why, fix]);
  return error;
}

/** Completes a {@link refusal} on its way up with what failed. Any other error comes back as it is. */
export function inContext(error: unknown, what: string): unknown {
  const parts = unfinished.get(error as object);
  if (!parts) return error;
  const { code, cause } = error as SingletonError;
  return fault(code, what, ...parts, cause === undefined ? undefined : { cause });
}

/** Calls `work`, and completes a {@link refusal} that it throws. For code off the hot paths. */
export function asPartOf<T>(what: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw inContext(error, what);
  }
}

/** A warning for each misspelt or misplaced option, which would otherwise do nothing. */
export function unknownOptions(
  owner: string,
  options: object | undefined,
  known: readonly string[],
): string[] {
  if (typeof options === 'function')
    return [`${owner} was given a function as its options, which are ${known.join(', ')}.`];
  return Object.keys(options ?? {})
    .filter((name) => !known.includes(name))
    .map((name) => {
      const meant = known.find((option) => name.toLowerCase().includes(option.slice(0, 3)));
      const fix = meant ? `Did you mean ${meant}?` : `Its options are ${known.join(', ')}.`;
      return `${owner} has no option ${JSON.stringify(name)}. ${fix}`;
    });
}

const warned = new Set<string>();

/** Reports a likely mistake that a working program might contain, once for each text. */
export function warnOnce(message: string): void {
  if (warned.has(message)) return;
  warned.add(message);
  warn(message);
}

/** Reports what cannot be thrown, because nobody could catch it or because the program may be right. */
export function warn(message: string): void {
  if (typeof globalThis.process?.emitWarning === 'function') process.emitWarning(message, 'SingletonWarning');
  else console.warn(message);
}
