import { fault } from '../errors.js';
import type { Stub } from '../types/testing.js';

/** What `await`, loggers, matchers and frameworks look for on any object. A stub answers `undefined` for these. */
const PROBES =
  /^(then|toJSON|inspect|asymmetricMatch|\$\$typeof|nodeType|tagName|hasAttribute|_isMockFunction|calls|@@__IMMUTABLE.*|__v_.*|__esModule)$/;

/** The optional methods that Nest looks for on every provider. */
const NEST_HOOKS =
  /^(onModuleInit|onApplicationBootstrap|onModuleDestroy|beforeApplicationShutdown|onApplicationShutdown)$/;

/** Makes a typed double from some members of `T`. Using any other member throws `NOT_STUBBED`. */
export const stub = ((members: object): object =>
  new Proxy(members, {
    get(target, name, receiver): unknown {
      if (name in target || typeof name === 'symbol' || PROBES.test(name) || NEST_HOOKS.test(name))
        return Reflect.get(target, name, receiver);
      throw fault(
        'NOT_STUBBED',
        `A stub's ${name} was used`,
        'it was not given',
        `Add it: stub({ ${name}: ... })`,
      );
    },
  })) as Stub;
