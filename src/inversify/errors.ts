import { Container } from 'inversify';
import type { Id } from '../keys/key.js';
import type { Binding, Dependency } from './dependency.js';
import { servicesOf } from './internals.js';
import { plannerOf } from './planner.js';

// Programs match on inversify's errors, so we have inversify itself throw them.

/**
 * Throws what inversify would throw for a dependency, if anything. `bindingsOf` gives the bindings of a key, or nothing
 * if the key's value is at hand.
 */
export function throwPlanningError(
  dependency: Dependency,
  bindingsOf: (key: Id) => Binding[] | undefined,
): void {
  const [scratch, atHand] = [new Container(), new Container()];
  servicesOf(scratch).bindingService.getNonParentBindings = (key): Iterable<never> => {
    const bindings = bindingsOf(key);
    if (!bindings) atHand.rebind(key).toConstantValue(undefined);
    return (bindings ?? servicesOf(atHand).bindingService.get(key)) as Iterable<never>;
  };
  plannerOf(scratch)(dependency);
}

/** Throws the error that inversify throws when `get` meets a promise. */
export function refuseAsync(key: Id): never {
  const scratch = new Container();
  scratch.bind(key).toConstantValue(Promise.resolve());
  throw scratch.get(key);
}
