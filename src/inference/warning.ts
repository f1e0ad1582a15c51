import { warn } from '../errors.js';
import { nameOf, type Id } from '../keys/key.js';
import { isUnitOfWork } from '../model/disposers.js';
import type { Answer, ScopeState } from '../model/records.js';
import { chainOf } from '../model/scopes.js';
import { causeOfCopy, holderOf } from './holders.js';

const warned = new Set<Id>();

/** Says once that each request or job makes its own copy of a service. A rate limiter or a cache would then do nothing. */
export function warnOfCopy(answer: Answer, holder: ScopeState): void {
  const { key, binding } = answer.provider;
  if (!isUnitOfWork(holder) || warned.has(key) || binding.type === 'Factory') return;
  if (chainOf(holder).some(({ kind }) => kind === 'test')) return;
  const cause = causeOfCopy(answer, holder, holderOf(answer, holder.parent!));
  if (cause === undefined) return;
  warned.add(key);
  const name = nameOf(key);
  warn(
    `${name} is bound with inSingletonScope(), but each request or job that has its own ${nameOf(cause)} builds its own ${name}. ` +
      `Say which you mean: bindSingleton(${name}) for one that all share, or bindScoped(${name}) for one in each scope.`,
  );
}
