import { fill, isTooLate, openCell, take } from '../cells/fill.js';
import { currentFrame } from '../context/frames.js';
import { unlessMoved } from '../cells/moved.js';
import { refusal } from '../errors.js';
import { nameOf, type Id } from '../keys/key.js';
import type { Answer, Build, Cell, Plan, ScopeState } from '../model/records.js';
import { holdsScoped, scopedHolderOf } from '../model/scoped-holder.js';
import { disposedError } from '../model/scopes.js';

/** Gives the scoped service of the scope that asks, and builds it at first use. */
export function scopedValue(answer: Answer, make: Plan, asking: Build): unknown {
  requireScope(answer.provider.key, asking);
  const holder = scopedHolderOf(answer, asking.scope);
  const known = holder.cells?.get(answer.provider.id);
  return (holder === asking.scope || known?.finished ? obtain : obtainShared)(
    answer,
    holder,
    known,
    make,
    asking,
  );
}

function obtain(
  answer: Answer,
  holder: ScopeState,
  known: Cell | undefined,
  make: Plan,
  asking: Build,
): unknown {
  if (known && known.state !== 'empty') return take(known, asking);
  if (isTooLate(answer, holder)) throw disposedError(holder);
  return fill(openCell(answer.provider, holder, known), make, asking);
}

/** For an overlay, which shares a service with the work around it unless the build reads one of the overlay's overrides. */
function obtainShared(
  answer: Answer,
  holder: ScopeState,
  known: Cell | undefined,
  make: Plan,
  asking: Build,
): unknown {
  return unlessMoved(
    () => obtain(answer, holder, known, make, asking),
    () => scopedHolderOf(answer, asking.scope) !== holder,
    () => scopedValue(answer, make, asking),
  );
}

/** What an input gives in a scope that has not set it. */
export function unsetInput({ provider: { key }, dependency }: Answer, asking: Build): undefined {
  requireScope(key, asking);
  if (dependency.optional) return undefined;
  const name = nameOf(key);
  const fix = `Call scope.override(${name}, value) where the scope is set up`;
  throw refusal('NOT_BOUND', `${name} is an input, and this scope has not set it`, fix);
}

function requireScope(key: Id, { scope, loading }: Build): void {
  if (loading?.holder === scope) throw captive([loading.provider.key, key]);
  if (holdsScoped(scope)) return;
  const active = currentFrame()?.scope;
  if (active && holdsScoped(active)) {
    const fix =
      'Ask the scope that withScope() or scopeOf(request) gives, since get() ignores the active scope';
    throw refusal('NO_SCOPE', `${nameOf(key)} is scoped, and a container was asked for it`, fix);
  }
  throw refusal(
    'NO_SCOPE',
    `${nameOf(key)} is scoped, and this code runs outside any scope`,
    'Run it in a request or in container.withScope(); in a test, call createTestContainer()',
  );
}

/** The error for a chain of injections that leads from a singleton to a scoped key. */
export function captive(chain: readonly Id[]): Error {
  const names = chain.map(nameOf);
  const [singleton, scoped] = [names[0], names.at(-1)];
  return refusal(
    'CAPTIVE',
    `the singleton ${singleton} would keep the first scope's ${scoped} for ever: ${names.join(' -> ')}`,
    `Read ${scoped} through a @fromSingleton field when it is needed, or inject a scoped service with { followScope: true } in its place, or bind ${singleton} with bindScoped()`,
  );
}
