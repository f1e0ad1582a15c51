import type { PlanResultCacheService } from '@inversifyjs/core';
import type { PluginContext } from '@inversifyjs/plugin';
import { Container } from 'inversify';
import type { Binding } from './recipe.js';

export type Services = PluginContext;
export type PlanCache = PlanResultCacheService;

const IS_PLUGIN = Symbol.for('@inversifyjs/plugin/isPlugin');

let registered: Services;

class Plugin {
  readonly [IS_PLUGIN] = true;

  constructor(_: Container, services: Services) {
    registered = services;
  }

  load(): void {}
}

/** The services that inversify gives to a container's plugins. */
export function servicesOf(container: Container): Services {
  Container.prototype.register.call(container, Plugin);
  const services = registered;
  registered = undefined!;
  return services;
}

/**
 * Calls `onChange` whenever the bindings of a container or its ancestors change, by any route, with the binding if one
 * was added. inversify holds the returned subscriber weakly, so the caller must keep it.
 */
export function subscribe(plans: PlanCache, onChange: (added?: Binding) => void): object {
  const subscriber: Pick<PlanCache, 'clearCache' | 'invalidateServiceBinding'> = {
    clearCache: onChange,
    invalidateServiceBinding: ({ kind, binding }) =>
      onChange(`${kind}` === 'bindingAdded' ? binding : undefined),
  };
  Object.getPrototypeOf(plans).subscribe.call(plans, subscriber);
  return subscriber;
}
