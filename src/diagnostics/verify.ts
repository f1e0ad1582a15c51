import { inContext, refusal, SingletonError } from '../errors.js';
import { showField } from '../fields/field-reader.js';
import { nameOf, toId } from '../keys/key.js';
import { checkReadable } from '../resolution/read.js';
import { isSupplied, sourceOf } from '../scopes/sources.js';
import type { ContainerState } from '../scopes/state.js';
import { boundFields, boundSingletons } from './bound-fields.js';

export function verify(scope: ContainerState, classes: readonly unknown[]): void {
  scope.requireLive();
  for (const type of classes) toId(type);

  const faults = boundFields(scope, classes).flatMap(([type, field]) => {
    try {
      checkReadable(scope, field);
      return [];
    } catch (error) {
      const read = showField(type, field);
      const { message } = inContext(error, read) as Error;
      return error instanceof SingletonError
        ? message
        : `${read}, but inversify cannot plan it. ${message.split('\n')[0]}`;
    }
  });
  for (const { key, inject, container } of boundSingletons(scope)) {
    for (const each of inject) {
      if (isSupplied(sourceOf(container!, each)) || container!.face.isBound(each)) continue;
      faults.push(
        `${nameOf(key)} injects ${nameOf(each)}, but the container does not bind it. Bind it before start().`,
      );
    }
  }

  if (!faults.length) return;
  const list = faults.map((line) => `\n- ${line}`).join('');
  const found = `it found ${faults.length} ${faults.length > 1 ? 'faults' : 'fault'}`;
  throw refusal('NOT_BOUND', found, `Mend each:${list.replace(/\.$/, '')}`);
}
