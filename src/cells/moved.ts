import { isThenable } from '../readonly/kinds.js';

/**
 * Obtains a value from a holder other than the scope that asks. The build may reveal that the value depends on something
 * which the asker overrides. Then `hasMoved` holds, the result or the failure is not the asker's, and it asks `again`.
 */
export function unlessMoved(obtain: () => unknown, hasMoved: () => boolean, again: () => unknown): unknown {
  let value: unknown;
  try {
    value = obtain();
  } catch (error) {
    if (hasMoved()) return again();
    throw error;
  }
  if (!isThenable(value)) return hasMoved() ? again() : value;
  return value.then(
    (arrived) => (hasMoved() ? again() : arrived),
    (error: unknown) => (hasMoved() ? again() : Promise.reject(error)),
  );
}
