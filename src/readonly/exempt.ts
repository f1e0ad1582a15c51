import { isPlain, nativeNameOf, tagOf } from './kinds.js';

const trusted = new WeakSet<object>();

/** Exempts an object for good. Otherwise a second singleton that was given it would freeze it under the first. */
export function trust<T extends object>(object: T): T {
  trusted.add(object);
  return object;
}

/** Whether an object is of a standard class that cannot change, and that accepts no imitation of itself. */
export function isImmutable(object: object): boolean {
  return (
    !isPlain(object) && (IMMUTABLE_TAG.test(tagOf(object)) || object.constructor?.name === 'X509Certificate')
  );
}

const IMMUTABLE_TAG = /^(KeyObject|CryptoKey|Blob|File)$|^(Intl|Temporal)\./;

/**
 * Whether an object needs no view. A signal or a web stream does change, but only through methods, which a view would
 * allow too. The runtime writes to one that it is given, or refuses an imitation.
 */
export function needsNoView(object: object): boolean {
  return isImmutable(object) || ['AbortSignal', 'ReadableStream', 'WritableStream'].includes(tagOf(object));
}

/** Whether an object wraps something in C++, as a TLS context does. Node aborts when it is given an imitation. */
function isNativeHandle(object: object): boolean {
  const name = typeof object === 'function' || isPlain(object) ? undefined : nativeNameOf(object.constructor);
  return name !== undefined && !(name in globalThis);
}

/** Whether an object is shared as it is wherever it is found: never frozen, copied or given a view. */
export function isExempt(object: object): boolean {
  return trusted.has(object) || isImmutable(object) || isNativeHandle(object);
}
