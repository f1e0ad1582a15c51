import { LazyServiceIdentifier, type ServiceIdentifier } from 'inversify';
import { refusal, type SingletonErrorCode } from '../errors.js';
import type { SingletonKeyMaker } from '../types/key.js';

/** A key with its type forgotten. */
export type Id = ServiceIdentifier;

/** Keeps our process-wide keys apart from the symbols that a program registers itself. */
const REGISTERED = 'safer-singletons:';

/** The function that makes the default of each key that has one. */
export const defaults = new Map<Id, () => unknown>();

function makeKey(name: string, options?: { default?: () => unknown }): symbol {
  const key = Symbol(name);
  if (options?.default !== undefined) defaults.set(key, options.default);
  return key;
}

/**
 * Makes the key of a singleton. Two keys of one name are different keys.
 *
 * @example
 * export interface Settings { port: number }
 * export const Settings = singletonKey<Settings>('Settings');
 */
export const singletonKey = /* @__PURE__ */ Object.assign(makeKey, {
  for: (name: string): symbol => Symbol.for(REGISTERED + name),
}) as SingletonKeyMaker;

export function nameOf(key: Id): string {
  const name = typeof key === 'symbol' ? key.description : typeof key === 'string' ? key : key.name;
  // A class may have a static member called `name`.
  return String(name || '(unnamed)').replace(REGISTERED, '');
}

export function isLazyKey(key: unknown): key is LazyServiceIdentifier {
  return LazyServiceIdentifier.is(key);
}

export function unwrapKey(key: unknown): unknown {
  return isLazyKey(key) ? key.unwrap() : key;
}

export function isId(key: unknown): key is Id {
  return typeof key === 'symbol' || typeof key === 'function' || typeof key === 'string';
}

/** inversify resolves any value as a key, whatever its types say, so a `get` refuses only a missing one. */
export function requireKey(key: Id | undefined): Id {
  return key ?? toId(key);
}

export function toId(key: unknown, code: SingletonErrorCode = 'NOT_BOUND'): Id {
  if (isId(key)) return key;
  if (isLazyKey(key)) return toId(key.unwrap(), code);
  throw key === undefined
    ? refusal(
        code,
        'its key is undefined',
        'An import cycle is the usual cause: move the key to its own file',
      )
    : refusal(code, 'its key is not a key', 'Pass a class or the result of singletonKey()');
}
