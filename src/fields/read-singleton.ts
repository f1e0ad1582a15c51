import { inContext } from '../errors.js';
import { toId, type Id } from '../keys/key.js';
import { showPart, textOf, toSteps, type Part } from '../keys/path.js';
import { knownReading, newReading } from '../resolution/read.js';
import { currentBuild, learn, noContainer, scopeFor } from '../scopes/active.js';
import { sourceOf } from '../scopes/sources.js';
import type { ReadSingleton } from '../types/fields.js';

/** Reads a singleton, or one part of it, from a function or from plain JavaScript. */
export const readSingleton = ((key: Id, path?: unknown): unknown => {
  let part: Part | undefined;
  try {
    // A dotted path that has been read before needs no parsing.
    const scope = scopeFor(undefined);
    let reading = scope && !scope.disposed ? sourceOf(scope, key).readings?.get(path as string) : undefined;
    if (!reading) {
      part = { key: toId(key), steps: toSteps(path) };
      reading = scope && knownReading(scope, part.key, textOf(part.steps));
    }
    part = reading?.part ?? part!;
    const built = currentBuild()?.built;
    if (built) learn(built, 'used', part);
    if (!scope) throw noContainer();
    const { value, live } = reading ?? newReading(scope, part);
    return live ? live(scope) : value;
  } catch (error) {
    throw inContext(error, part ? `readSingleton() reads ${showPart(part)}` : 'readSingleton() was called');
  }
}) as ReadSingleton;
