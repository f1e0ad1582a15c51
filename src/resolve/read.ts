import { isSettled, readSupplied } from '../cells/supplied.js';
import { ambient, newBuild } from '../context/frames.js';
import { refusal } from '../errors.js';
import { dependencyOn } from '../inversify/dependency.js';
import { nameOf, type Id } from '../keys/key.js';
import { textOf, type Part } from '../keys/path.js';
import { injectedBy } from '../model/graph.js';
import { isKept } from '../model/providers.js';
import type { Answer, Plan, Reader, ScopeState, Shape, Source } from '../model/records.js';
import { liveShapeOf, shapeOf } from '../model/shapes.js';
import {
  isScoped,
  isSupplied,
  patchesOf,
  requireExposed,
  sharingFor,
  sourceOf,
  supplierOf,
} from '../model/sources.js';
import { readPlain } from '../readonly/index.js';
import { isThenable } from '../readonly/kinds.js';
import { answersIn, check, notBound } from './check.js';
import { abandon } from './construct.js';
import { compileAnswer, type Links } from './making.js';

// How a field or `readSingleton` reads one part. Unlike `get`, it refuses a binding that makes a new value each time.

/** A program may build its paths from its users' input, so a source keeps only so many readers. */
const MOST_READERS = 10_000;

/** The reader of a part, for a scope and all others of its shape. */
export function readerIn(scope: ScopeState, part: Part, links: Links, text = textOf(part.steps)): Reader {
  const known = sourceOf(liveShapeOf(scope), part.key).readers?.get(text);
  if (known) return known;

  checkReadable(scope, part);
  const source = sourceOf(shapeOf(scope), part.key);
  const isKnownNow = (source.readers ??= new Map()).size < MOST_READERS;
  const read = isSupplied(source, part.steps)
    ? suppliedReader(source, part, isKnownNow ? source.shape!.slots++ : -1)
    : builtReader(source, part, links);
  const reader = { part, read };
  if (isKnownNow) source.readers.set(text, reader);
  return reader;
}

/** Reads an override, a singleton or a default. The scope that supplies the value keeps the result at `slot`. */
function suppliedReader(source: Source, { steps }: Part, slot: number): Reader['read'] {
  return (scope) => {
    const supplier = supplierOf(source, scope);
    let reading = supplier.readings?.[slot];
    if (!reading) {
      const { version } = supplier;
      reading = readSupplied(source, scope, steps);
      if (slot >= 0 && version === supplier.version && isSettled(source, scope, steps))
        (supplier.readings ??= [])[slot] = reading;
    }
    return reading.live ? reading.live() : reading.value;
  };
}

/** Reads a value that may have to be built. The result is not cached: it may differ by scope, and the object may change. */
function builtReader(source: Source, { key, steps }: Part, links: Links): Reader['read'] {
  const isWholeService = !steps.length && !source.layers.length && sharingFor(source)?.kind === 'service';
  const plans = new WeakMap<Shape, Plan>();
  return (scope) => {
    // Scopes of several shapes share this reader, and one of them may have rebound the target of an alias.
    let plan = plans.get(shapeOf(scope));
    if (!plan) {
      plan = compileAnswer(keptAnswer(scope, key), scope, links);
      plans.set(shapeOf(scope), plan);
    }
    const patches = patchesOf(source, scope);
    const [outer, build] = [ambient.build, newBuild(scope)];
    let base: unknown;
    try {
      ambient.build = build;
      base = plan(build);
    } finally {
      ambient.build = outer;
    }
    if (!isThenable(base)) return isWholeService ? base : readPlain(sharingFor(source), base, patches, steps);
    abandon(base);
    throw notReady(key, isScoped(source) ? 'scope' : 'container');
  };
}

export function notReady(key: Id, asked: 'scope' | 'container'): Error {
  const name = nameOf(key);
  return refusal(
    'NOT_STARTED',
    `${name} is asynchronous and not ready`,
    `Await ${asked}.getAsync(${name}) first`,
  );
}

/** Throws what a read of a part would throw for want of a binding. It builds nothing. */
export function checkReadable(scope: ScopeState, { key, steps }: Part): void {
  const source = sourceOf(shapeOf(scope), key);
  requireExposed(source, steps);
  if (!isSupplied(source, steps)) keptAnswer(scope, key);
}

/** The provider of a key that has one value in a scope. */
function keptAnswer(scope: ScopeState, key: Id): Answer {
  const dependency = dependencyOn(key);
  const [answer] = answersIn(scope, dependency);
  if (!answer) throw notBound(scope, key);
  check(scope, dependency);

  let target: Answer | undefined = answer;
  while (target?.provider.binding.type === 'ServiceRedirection') {
    const next: Answer['dependency'] = injectedBy(target)[0]!;
    if (isSupplied(sourceOf(shapeOf(scope), next.key))) return answer;
    [target] = answersIn(scope, next);
  }
  if (target && isKept(target.provider)) return answer;
  throw refusal(
    'NOT_A_SINGLETON',
    `the binding of ${nameOf(key)} makes a new value each time`,
    'Bind it with bindSingleton(), toConstantValue() or inSingletonScope()',
  );
}
