import { scopeFor } from '../container/ambient.js';
import { valueOf } from '../container/layers.js';
import { noContainer, readingOf } from '../container/read.js';
import { toId } from '../keys/key.js';
import { showPart, toSteps } from '../keys/path.js';
import type { ReadSingleton } from '../types/fields.js';

/** Reads a singleton, or one part of it, from a function or from plain JavaScript. */
export const readSingleton = ((key: unknown, path?: unknown): unknown => {
  const called = 'readSingleton() was called';
  const part = { key: toId(key, called), steps: toSteps(path, called) };
  const what = `readSingleton() reads ${showPart(part)}`;
  const scope = scopeFor(undefined, part);
  if (!scope) throw noContainer(what);
  return valueOf(readingOf(scope, part, what));
}) as ReadSingleton;
