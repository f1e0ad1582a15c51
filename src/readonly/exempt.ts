import { isPlain, nativeNameOf, oncePerClass, tagOf } from './kinds.js';

// The objects that readers get as they are, because a frozen copy or a view of them would not work.

const trusted = new WeakSet<object>();

/**
 * Exempts an object that the user has vouched for, with `immutable` or `facade: false`. This holds for all singletons:
 * otherwise a second singleton that holds the object would freeze it, and break it for the readers of the first.
 */
export function trust<T extends object>(object: T): T {
  trusted.add(object);
  return object;
}

const IMMUTABLE_TAG = /^(KeyObject|CryptoKey|Blob|File)$|^(Intl|Temporal)\./;

const hasImmutableClass = oncePerClass(
  (_, prototype) => IMMUTABLE_TAG.test(tagOf(prototype)) || prototype.constructor?.name === 'X509Certificate',
);

/** Whether an object wraps something in C++, as a TLS context does. Node aborts when it is given a copy or a view. */
const isNativeHandle = oncePerClass((instance, prototype) => {
  const name = typeof instance === 'function' ? undefined : nativeNameOf(prototype.constructor);
  return name !== undefined && !(name in globalThis);
});

/** Whether an object is of a standard class that cannot change, and whose methods refuse a copy or a view as `this`. */
export function isImmutable(object: object): boolean {
  return !isPlain(object) && hasImmutableClass(object);
}

/**
 * Whether a service, or a part of one, is handed over without a view. An AbortSignal and a web stream do change, but only
 * through their methods, which a view would allow too. And the runtime fails when it is given a view of either.
 */
export function needsNoView(object: object): boolean {
  return isImmutable(object) || ['AbortSignal', 'ReadableStream', 'WritableStream'].includes(tagOf(object));
}

/** Whether an object is shared as it is wherever it is found: never frozen, copied or given a view. */
export function isExempt(object: object, plain = isPlain(object)): boolean {
  return trusted.has(object) || (!plain && (hasImmutableClass(object) || isNativeHandle(object)));
}
