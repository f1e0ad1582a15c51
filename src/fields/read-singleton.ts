import { noContainer, scopeIn } from '../context/active-scope.js';
import { ambient, currentFrame } from '../context/frames.js';
import { inContext } from '../errors.js';
import { toId, type Id } from '../keys/key.js';
import { showPart, toSteps, type Part } from '../keys/path.js';
import { noteUsed } from '../model/graph.js';
import { shapeOf } from '../model/shapes.js';
import { links } from '../resolve/plans.js';
import { readerIn } from '../resolve/read.js';
import type { ReadSingleton } from '../types/fields.js';

/** Reads a singleton, or one part of it, from a function or from plain JavaScript. */
export const readSingleton = ((key: Id, path?: unknown): unknown => {
  let part: Part | undefined;
  try {
    const frame = currentFrame();
    const scope = scopeIn(frame, undefined);
    // A dotted path that has been read before needs no parsing.
    const known =
      scope &&
      shapeOf(scope)
        .sources.get(key)
        ?.readers?.get(path as string);
    part = known?.part ?? { key: toId(key), steps: toSteps(path) };
    const cell = (ambient.build ?? frame?.build)?.cell;
    if (cell) noteUsed(cell, part);
    if (!scope) throw noContainer();
    return (known && !scope.isOver ? known : readerIn(scope, part, links)).read(scope);
  } catch (error) {
    throw inContext(error, part ? `readSingleton() reads ${showPart(part)}` : 'readSingleton() was called');
  }
}) as ReadSingleton;
