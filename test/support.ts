import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { afterEach, jest } from '@jest/globals';
import { inject } from 'inversify';
import { bootstrap, readSingleton, SingletonContainer, singletonKey } from 'safer-singletons';
import { disposeTestContainer } from 'safer-singletons/testing';

export const Config = singletonKey<any>('Config');
export const Context = singletonKey<any>('Context');

/** A container with one data singleton and one service, not yet started. */
export function wired() {
  const container = new SingletonContainer();
  container.bindSingleton(Config).toData(() => ({ rights: 'reader', limits: { maxSize: 10, minSize: 1 } }));
  container
    .bindSingleton(Context)
    .toService(() => ({ save: () => 'live', connection: {} }), { expose: ['save'] });
  return container;
}

export async function started(container = wired()) {
  await container.start();
  return container;
}

let live;

/** Bootstraps a container for the length of one test. */
export function application(container = wired()) {
  live = container;
  return bootstrap(container);
}

afterEach(async () => {
  await disposeTestContainer();
  await live?.dispose();
});

/** A started container whose Config is the given data. */
export function holding(data) {
  const container = new SingletonContainer();
  container.bindSingleton(Config).toData(() => data);
  return started(container);
}

/** A started container whose Context is the given service. */
export function serving(service, options?) {
  const container = new SingletonContainer();
  container.bindSingleton(Context).toService(() => service, options);
  return started(container);
}

export function read(container, key, path?) {
  return container.run(() => readSingleton<any, any>(key, path));
}

export function thrown(fn) {
  try {
    fn();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown');
}

export function rejection(promise) {
  return promise.then(
    () => Promise.reject(new Error('Nothing was rejected')),
    (error) => error,
  );
}

export function codeOf(fn) {
  return thrown(fn).code;
}

export function tick() {
  return new Promise((resolve) => setTimeout(resolve));
}

/** A promise that the test settles. */
export function gate() {
  let open;
  const opened = new Promise<any>((resolve) => (open = resolve));
  return { opened, open };
}

/** A mock that has every member, `then` too, as jest-mock-extended's has. */
export function catchAll() {
  const members = {};
  return new Proxy<any>(members, { get: (_, name) => (members[name] ??= () => `mock ${String(name)}`) });
}

/** The messages of the process warnings that `work` gives. */
export async function warningsOf(work) {
  const emit = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  try {
    await work();
    return emit.mock.calls.map(([message, type]) => `${type}: ${message}`);
  } finally {
    emit.mockRestore();
  }
}

/** Whether the collector takes the object that `make` gives. */
export async function isCollected(make) {
  setFlagsFromString('--expose-gc');
  const reference = new WeakRef(await make());
  for (let round = 0; round < 5 && reference.deref(); round++) {
    // A WeakRef keeps its target until the end of the task that used it.
    await tick();
    runInNewContext('gc')();
  }
  return reference.deref() === undefined;
}

/** A class whose constructor takes the given keys, and keeps their values as `parts`. */
export function injecting(...keys) {
  class Service {
    readonly parts: any[];
    constructor(...parts) {
      this.parts = parts;
    }
  }
  keys.forEach((key, index) => inject(key)(Service, undefined, index));
  return Service;
}
