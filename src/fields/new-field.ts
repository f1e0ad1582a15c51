import { isLazyKey, toId, type Id } from '../keys/key.js';
import { toSteps } from '../keys/path.js';
import { noteKeyRead, type Field } from '../model/declared-fields.js';

/** Checks a key and a path. A lazy key is looked up when the field is first read. */
export function newField(key: unknown, path: unknown, name: Field['name'], isStatic: boolean): Field {
  const lookUp = (): Id => noteKeyRead(toId(key, 'INVALID_FIELD'));
  let id = isLazyKey(key) ? undefined : lookUp();
  const field = { key: id, steps: toSteps(path), name, isStatic };
  return (
    id === undefined ? Object.defineProperty(field, 'key', { get: () => (id ??= lookUp()) }) : field
  ) as Field;
}
