import { afterEach } from '@jest/globals';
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
