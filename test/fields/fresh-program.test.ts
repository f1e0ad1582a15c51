// A field skips the look at its object until the program does something that could set objects apart.
// Each test is such a program's first step of that kind.
import { jest } from '@jest/globals';

async function freshProgram() {
  jest.resetModules();
  const library = { ...(await import('safer-singletons')), ...(await import('safer-singletons/testing')) };
  const { bootstrap, fromSingleton, SingletonContainer } = library;

  class Reader {
    @fromSingleton<any, any>('config', 'rights') declare readonly rights;
  }
  class Eager extends Reader {
    captured = this.rights;
  }
  function giving(rights) {
    const container = new SingletonContainer();
    container.bindSingleton('config').toData(() => ({ rights }));
    container.bind(Reader).toSelf();
    container.bind('captured').toDynamicValue(() => new Eager().captured);
    return container;
  }

  const application = await bootstrap(giving('live'));
  const reader = application.get(Reader);
  expect([reader.rights, reader.rights]).toEqual(['live', 'live']);
  const child = application.createChild().override<any, any>('config', 'rights', 'child');
  return { ...library, Reader, giving, application, child, reader };
}

type Program = Awaited<ReturnType<typeof freshProgram>>;

test.each<[string, (program: Program) => unknown]>([
  ['an object that a child resolved', ({ child, Reader }) => child.get(Reader).rights],
  ['an object that a child adopted', ({ child, reader }) => child.adopt(reader).rights],
  ['a constructor that runs for a child', ({ child }) => child.get('captured')],
  ['a read inside run', ({ child, reader }) => child.run(() => reader.rights)],
  ['a read under a test container', (it) => (it.createTestContainer(it.child), it.reader.rights)],
  ['an overridden field', (it) => (it.overrideField(it.reader, 'rights', 'child'), it.reader.rights)],
])("%s does not get the application's cached value", async (_, read) => {
  expect(read(await freshProgram())).toBe('child');
});

test("an object of a disposed application never reads the next application's value", async () => {
  const { application, bootstrap, giving, reader, Reader } = await freshProgram();
  await application.dispose();
  await bootstrap(giving('next'));

  expect(new Reader().rights).toBe('next');
  expect(() => reader.rights).toThrow('the container is disposed');
});

test("a child's object stays the child's after the application resolves another", async () => {
  const { application, child, Reader } = await freshProgram();
  const owned = child.get(Reader);

  expect([application.get(Reader).rights, owned.rights]).toEqual(['live', 'child']);
});

test('overlapping getAsync calls each keep their container until the last one ends', async () => {
  const { application, child, Reader } = await freshProgram();
  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  application.bind('slow').toDynamicValue(async () => (await pause(20), new Reader().rights));
  application.bind('quick').toDynamicValue(async () => new Reader().rights);

  expect(await Promise.all([child.getAsync('slow'), application.getAsync('quick')])).toEqual([
    'child',
    'live',
  ]);
  expect(new Reader().rights).toBe('live');
});
