import type { ServiceIdentifier } from 'inversify';
import { fault, type SingletonErrorCode } from '../errors.js';
import type { SingletonKey } from '../types/key.js';

/** A key with its type forgotten. */
export type Id = ServiceIdentifier;

/**
 * Makes the key of a singleton. Two keys of one name are different keys.
 *
 * @example
 * export interface Settings { port: number }
 * export const Settings = singletonKey<Settings>('Settings');
 */
export function singletonKey<T>(name: string): SingletonKey<T> {
  return Symbol(name) as SingletonKey<T>;
}

export function nameOf(key: Id): string {
  return (
    (typeof key === 'symbol' ? key.description : typeof key === 'string' ? key : key.name) || '(unnamed)'
  );
}

export function toId(key: unknown, what: string, code: SingletonErrorCode = 'NOT_BOUND'): Id {
  if (typeof key === 'symbol' || typeof key === 'function' || typeof key === 'string') return key as Id;
  throw key === undefined
    ? fault(
        code,
        what,
        'its key is undefined',
        'An import cycle is the usual cause: move the key to its own file',
      )
    : fault(code, what, 'its key is not a key', 'Pass a class or the result of singletonKey()');
}
