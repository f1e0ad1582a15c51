import { jest } from '@jest/globals';
import { rejection, thrown, warningsOf } from './support.js';

const COPIES = Symbol.for('safer-singletons/copies');
const ADVICE =
  "Two copies of safer-singletons are loaded, and neither sees the containers of the other. To get one, run \"npm dedupe\", or keep it out of the bundle, as Next.js does with serverExternalPackages: ['safer-singletons', 'inversify'].";

function load() {
  jest.resetModules();
  return import('safer-singletons');
}

beforeEach(() => void delete globalThis[COPIES]);

test('one copy does not speak of two', async () => {
  const { readSingleton } = await load();
  expect(thrown(() => readSingleton('key')).message).not.toContain('copies');
});

test("a read that misses the other copy's application says that there are two", async () => {
  const [first, second] = [await load(), await load()];
  await using container = await first.bootstrap(new first.SingletonContainer());
  expect(thrown(() => second.readSingleton('key')).message).toContain(`overrideField(). ${ADVICE}`);
  expect((await rejection(second.bootstrap(container as any))).message).toContain(ADVICE);
});

test("a container warns of a class whose fields are the other copy's", async () => {
  const [first, second] = [await load(), await load()];
  class Reader {
    @second.fromSingleton<any>('key') declare readonly value;
  }
  const container = new first.SingletonContainer();
  container.bind(Reader).toSelf();
  expect(await warningsOf(() => container.get(Reader))).toEqual([
    `SingletonWarning: The field value does not follow the container that made its object. ${ADVICE}`,
  ]);
});
