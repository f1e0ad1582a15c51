import type { ClassMetadata } from '@inversifyjs/core';
import type { PluginContext } from '@inversifyjs/plugin';
import { Container, inject, type Newable } from 'inversify';
import type { Members, Method } from '../readonly/kinds.js';

// Everything that this folder takes from inversify beyond its public API is obtained, and checked, here.

export type Services = PluginContext;

export const IS_PLUGIN = Symbol.for('@inversifyjs/plugin/isPlugin');
const CLASS_METADATA = '@inversifyjs/core/classMetadataReflectKey';

/** The methods that we call or listen to, by service. */
const USED: Record<keyof Services, string[]> = {
  activationService: ['add', 'get', 'removeAllByServiceId'],
  bindingService: ['get', 'getById', 'getByModuleId', 'getChained', 'getNonParentBindings', 'set'],
  deactivationService: ['add', 'get', 'removeAllByServiceId'],
  planResultCacheService: ['clearCache', 'invalidateServiceBinding', 'subscribe'],
};

/**
 * From 8.3, which also brought this method, inversify deactivates a value with the container's handlers, then the binding's,
 * then `@preDestroy`. Earlier versions take the three in the opposite order.
 */
export const DEACTIVATES_OUTSIDE_IN = 'inspectCurrentPlan' in Container.prototype;

let registered: Services | undefined;
let isChecked = false;

class Plugin {
  readonly [IS_PLUGIN] = true;

  constructor(_: Container, services: Services) {
    registered = services;
  }

  load(): void {}
}

/** The services that inversify gives to a container's plugins. */
export function servicesOf(container: Container): Services {
  Container.prototype.register?.call(container, Plugin);
  const services = registered!;
  registered = undefined;
  isChecked ||= checkVersion(services);
  return services;
}

/** What inversify's decorators have recorded on a class. */
export function metadataOf(type: object): ClassMetadata | undefined {
  type WithMetadata = { getOwnMetadata(key: string, target: object): ClassMetadata | undefined };
  return (Reflect as unknown as WithMetadata).getOwnMetadata(CLASS_METADATA, type);
}

let scratch: { container: Container; services: Services } | undefined;

/** Throws inversify's own error for a class that does not say what each of its constructor's parameters is. */
export function requireMetadata(type: NewableFunction): void {
  if (!scratch) {
    const container = new Container();
    scratch = { container, services: servicesOf(container) };
  }
  scratch.container.bind('class').to(type as Newable);
  scratch.services.bindingService.removeAllByServiceId('class');
}

function checkVersion(services: Services | undefined): true {
  class Probe {}
  inject(Probe)(Probe, undefined, 0);
  const hasAll = (holder: object | undefined, names: string[]): boolean =>
    names.every((name) => holder && name in holder);
  const isSupported =
    // inversify 7 has the same services, but its `load`, `unbind` and `rebind` are the async ones.
    hasAll(Container.prototype, ['unbindAsync']) &&
    Object.entries(USED).every(([name, methods]) => hasAll(services?.[name as keyof Services], methods)) &&
    metadataOf(Probe)?.constructorArguments.length === 1;
  if (isSupported) return true;
  throw new Error(
    'A SingletonContainer was made, but the installed inversify is not one that safer-singletons supports. ' +
      'Install inversify 8.3: npm install inversify@~8.3.0.',
  );
}

/** Has `listener` called after each call of one method of one object. */
export function listen<Name extends string, T extends Record<Name, (...args: never) => void>>(
  object: T,
  name: Name,
  listener: (...args: Parameters<T[Name]>) => void,
): void {
  const original = Object.getPrototypeOf(object)[name] as Method;
  (object as Members)[name] = (...args: Parameters<T[Name]>): void => {
    original.apply(object, args);
    listener(...args);
  };
}
