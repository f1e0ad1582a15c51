import { subscribe, type PlanCache } from './plugin.js';
import type { Binding } from './recipe.js';

const subscribers = new WeakMap<PlanCache, object>();
let nextChildIsOurs = false;

/** Says that the container about to be constructed is a SingletonContainer. */
export function expectOwnChild(expected: boolean): void {
  nextChildIsOurs = expected;
}

/**
 * Reports each plain `new Container({ parent })` below a container, and each binding added to one. All that such a child
 * tells its parent is that it subscribes to the parent's plan cache, so that is where we look out for it.
 */
export function watchPlainChildren(
  plans: PlanCache,
  onChild: () => void,
  onBinding: (binding: Binding) => void,
): void {
  plans.subscribe = (child) => {
    if (nextChildIsOurs) {
      nextChildIsOurs = false;
    } else {
      onChild();
      subscribers.set(
        child,
        subscribe(child, (added) => added && onBinding(added)),
      );
      watchPlainChildren(child, onChild, onBinding);
    }
    Object.getPrototypeOf(plans).subscribe.call(plans, child);
  };
}
