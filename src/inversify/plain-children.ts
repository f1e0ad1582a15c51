import type { PlanResultCacheService } from '@inversifyjs/core';
import type { Binding } from './dependency.js';
import { listen } from './internals.js';

let nextChildIsOurs = false;

/** Says whether the container about to be constructed is a SingletonContainer below another. */
export function expectOwnChild(expected: boolean): void {
  nextChildIsOurs = expected;
}

/**
 * Reports each plain `new Container({ parent })` below a container, and each binding added to one. All that such a child
 * tells its parent is that it subscribes to the parent's plan cache, so that is where we look out for it.
 */
export function watchPlainChildren(
  plans: PlanResultCacheService,
  onChild: () => void,
  onBinding: (binding: Binding) => void,
): void {
  plans.subscribe = (child): void => {
    // Our own children use none of inversify's plans. Left out of its weak list, they are far cheaper to collect.
    if (nextChildIsOurs) return expectOwnChild(false);
    onChild();
    listen(child, 'invalidateServiceBinding', ({ kind, binding }) => {
      if (`${kind}` === 'bindingAdded') onBinding(binding);
    });
    watchPlainChildren(child, onChild, onBinding);
    Object.getPrototypeOf(plans).subscribe.call(plans, child);
  };
}
