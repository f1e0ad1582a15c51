import { SingletonContainer } from 'safer-singletons';
import { createTestContainer } from 'safer-singletons/testing';
import { thrown, warningsOf, wired } from '../support.js';

const binder = (): any => new SingletonContainer().bindSingleton('db');
const make = () => ({});

test.each<[string, () => unknown]>([
  [
    'The binding of db has no option "dispse". Did you mean dispose?',
    () => binder().toService(make, { dispse() {} }),
  ],
  [
    'The binding of db has no option "dispose". Its options are inject, immutable.',
    () => binder().toData(make, { dispose() {} }),
  ],
  [
    'The binding of db was given a function as its options, which are inject, expose, facade, dispose, followScope, callbacks, onStart.',
    () => binder().toService(make, () => {}),
  ],
  [
    'session was overridden with a promise, whose readers will find none of its result. Await it first.',
    () => wired().createScope().override('session', Promise.resolve({})),
  ],
])('warns: %s', async (message, mistake) => {
  expect(await warningsOf(mistake)).toEqual([`SingletonWarning: ${message}`]);
});

test('the right options, and a promise for one member of a service, do not warn', async () => {
  const warnings = await warningsOf(() => {
    binder().toService(make, { inject: [], expose: [], facade: true, dispose() {} });
    binder().toData(make, { inject: [], immutable: [] });
    wired().createScope().override<any, any>('client', 'ready', Promise.resolve());
  });
  expect(warnings).toEqual([]);
});

test.each<[string, () => unknown]>([
  [
    'LOAD_FAILED: db was bound, but its inject option is not a list. Write { inject: [key] }.',
    () => binder().toData(make, { inject: 'config' }),
  ],
  [
    'NO_CONTAINER: createTestContainer() was called, but not with a container. Pass a container, or nothing for the application container.',
    () => createTestContainer(wired as any),
  ],
])('%s', (expected, mistake) => {
  const { code, message } = thrown(mistake);
  expect(`${code}: ${message}`).toBe(expected);
});
