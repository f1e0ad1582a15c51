import { SingletonContainer } from 'safer-singletons';
import { createTestContainer } from 'safer-singletons/testing';
import { injecting, warningsOf } from '../support.js';
import { reading } from '../wiring.js';

let count = 0;

/** A shared limiter that depends on Log. Its name is new each time, because a warning comes once in a process. */
async function limited(type: any = injecting('Log'), isLogBound = true) {
  const name = `Limiter${++count}`;
  const container = new SingletonContainer();
  if (isLogBound) container.bindSingleton('Log').toService(() => ({ info() {} }));
  container.bind(name).to(type).inSingletonScope();
  await container.start();
  const job = (key = 'Log') =>
    container.withScope(
      (scope) => scope.override(key, { info() {} }),
      (scope) => scope.get(name),
    );
  return { container, name, job };
}

test.each<[string, any, boolean]>([
  ['injects a bound key', injecting('Log'), true],
  ['injects an unbound key', injecting('Log'), false],
  ['has a field on a bound key', reading('Log'), true],
  ['has a field on an unbound key', reading('Log'), false],
])(
  'jobs that copy a shared service which %s warn once, naming both and the binders',
  async (_, type, isBound) => {
    const { name, job } = await limited(type, isBound);
    const warnings = await warningsOf(async () => expect(await job()).not.toBe(await job()));
    expect(warnings).toHaveLength(1);
    for (const word of ['SingletonWarning', name, 'Log', 'bindSingleton', 'bindScoped'])
      expect(warnings[0]).toContain(word);
  },
);

test('the warning comes once for a service, even if another key causes the next copy', async () => {
  const { container, job } = await limited(injecting('Log', 'Clock'));
  container.bind('Clock').toConstantValue({});
  expect(await warningsOf(async () => [await job('Log'), await job('Clock')])).toHaveLength(1);
});

test('each service that is copied gets its own warning', async () => {
  const { container, name } = await limited();
  container.bind('Gateway').to(injecting(name)).inSingletonScope();
  const job = () =>
    container.withScope(
      (scope) => scope.override('Log', { info() {} }),
      (scope) => scope.get('Gateway'),
    );
  expect(await warningsOf(job)).toHaveLength(2);
});

test('a job that copies nothing does not warn', async () => {
  const { job } = await limited();
  expect(await warningsOf(() => job('Other'))).toEqual([]);
});

test.each<[string, (container) => any]>([
  ['the test container', createTestContainer],
  ['a child', (container) => container.createChild()],
  ['a scope made by hand', (container) => container.createScope()],
])('a copy for %s does not warn', async (_, below) => {
  const { container, name } = await limited();
  expect(
    await warningsOf(() =>
      below(container)
        .override('Log', { info() {} })
        .get(name),
    ),
  ).toEqual([]);
});

test("a job does not warn of a copy that a test's override causes", async () => {
  const { container, job } = await limited();
  createTestContainer(container).override('Log', { info() {} });
  expect(await warningsOf(() => job('Other'))).toEqual([]);
});
