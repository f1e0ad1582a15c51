import { jest } from '@jest/globals';

/** Loads the library over an inversify that lacks something. */
async function libraryOver(breakIt) {
  jest.resetModules();
  const inversify = await import('inversify');
  const undo = breakIt(inversify);
  try {
    return new (await import('safer-singletons')).SingletonContainer();
  } finally {
    undo();
  }
}

function without(object, name) {
  const descriptor = Object.getOwnPropertyDescriptor(object, name)!;
  delete object[name];
  return () => Object.defineProperty(object, name, descriptor);
}

function servicesOf({ Container }) {
  let found;
  new Container().register(
    class {
      [Symbol.for('@inversifyjs/plugin/isPlugin')] = true;
      constructor(_, services) {
        found = services;
      }
      load() {}
    },
  );
  return found;
}

test.each<[string, (inversify) => unknown]>([
  ['unbindAsync, as in 7,', ({ Container }) => without(Container.prototype, 'unbindAsync')],
  ['plugins', ({ Container }) => without(Container.prototype, 'register')],
  ...[
    ['activationService', 'removeAllByServiceId'],
    ['bindingService', 'getNonParentBindings'],
    ['deactivationService', 'removeAllByServiceId'],
    ['planResultCacheService', 'subscribe'],
  ].map(([service, method]): any => [
    `${service}.${method}`,
    (inversify) => without(Object.getPrototypeOf(servicesOf(inversify)[service]), method),
  ]),
  [
    'its class metadata',
    () => {
      const spy = jest.spyOn(Reflect as any, 'getOwnMetadata').mockReturnValue(undefined);
      return () => spy.mockRestore();
    },
  ],
])('an inversify without %s is named as the cause, with the version to install', async (_, breakIt) => {
  await expect(libraryOver(breakIt)).rejects.toThrow(
    'A SingletonContainer was made, but the installed inversify is not one that safer-singletons supports. Install inversify 8.3: npm install inversify@~8.3.0.',
  );
});
