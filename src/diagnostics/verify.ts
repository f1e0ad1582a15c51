import { baseSingleton, isCovered, layersOf, requireExposed } from '../container/layers.js';
import { singletonRecipe } from '../container/read.js';
import type { Scope } from '../container/scope.js';
import { fault, SingletonError } from '../errors.js';
import { showField } from '../fields/field-reader.js';
import { nameOf, toId } from '../keys/key.js';
import type { Part } from '../keys/path.js';
import { boundFields, boundSingletons } from './bound-fields.js';

/** Throws what a read of a part would throw for want of a binding. It builds nothing. */
export function checkReadable(scope: Scope, { key, steps }: Part, what: string): void {
  const layers = layersOf(scope, key, what);
  requireExposed(layers, steps, what);
  if (!isCovered(layers, steps) && !baseSingleton(layers)) singletonRecipe(scope, key, what);
}

export function verify(scope: Scope, classes: readonly unknown[]): void {
  const called = 'verify() was called';
  scope.cache(called);
  for (const type of classes) toId(type, called);

  const faults = boundFields(scope, classes, called).flatMap(([type, field]) => {
    const what = showField(type, field);
    try {
      checkReadable(scope, field, what);
      return [];
    } catch (error) {
      const { message } = error as Error;
      return error instanceof SingletonError
        ? message
        : `${what}, but inversify cannot plan it. ${message.split('\n')[0]}`;
    }
  });
  for (const { key, inject, scope: binder } of boundSingletons(scope, called)) {
    for (const each of inject.filter((injected) => !binder.bindings.isBound(injected))) {
      faults.push(
        `${nameOf(key)} injects ${nameOf(each)}, but the container does not bind it. Bind it before start().`,
      );
    }
  }

  if (!faults.length) return;
  const list = faults.map((line) => `\n- ${line}`).join('');
  throw fault(
    'NOT_BOUND',
    called,
    `it found ${faults.length} ${faults.length > 1 ? 'faults' : 'fault'}`,
    `Mend each:${list.replace(/\.$/, '')}`,
  );
}
