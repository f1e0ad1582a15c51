import { SingletonContainer } from 'safer-singletons';
import { Config, Context, serving, started } from '../support.js';

export const facadeOf = async (service, options?) => (await serving(service, options)).get(Context);

/** A container, not yet started, whose Config is the given data. */
export function binding(data, options?) {
  const container = new SingletonContainer();
  container.bindSingleton(Config).toData(() => data, options);
  return container;
}

export const loaded = async (data, options?) => (await started(binding(data, options))).get(Config);

export const overridden = (data, options?) =>
  binding({}, options).createChild().override(Config, data).get(Config);

/** A container in which plain inversify binds Config. */
export function constant(value) {
  const container = new SingletonContainer();
  container.bind(Config).toConstantValue(value);
  return container;
}

/** An object that refuses unknown names, as envalid's does. */
export const strict = (members, allowed = (name) => name === 'then') =>
  new Proxy(members, {
    get(target, name) {
      if (name in target || allowed(name)) return target[name];
      throw new ReferenceError(`No ${String(name)}`);
    },
  });
