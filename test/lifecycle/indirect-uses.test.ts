// Uses that no injection shows: what a factory reads, what a field names, and what lies behind several singletons.
import { readSingleton, SingletonContainer } from 'safer-singletons';
import { gate, injecting } from '../support.js';
import { isPending, nothing, outcomeOf, reading } from '../wiring.js';

test('a scoped factory that reads an input closes its own product, and not the input that it passes on', async () => {
  const closed: string[] = [];
  const closable = (name) => ({ name, dispose: () => closed.push(name) });
  const container = new SingletonContainer();
  container.bindScoped('socket').toInput();
  container.bindScoped('passed').toService(() => readSingleton('socket'));
  container.bindScoped('own').toService(() => closable(`over ${readSingleton<any>('socket').name}`));
  await container.withScope(
    (scope) => scope.override('user', 'ann').override('socket', closable('socket')),
    (scope) => [scope.get('passed'), scope.get('own')],
  );
  expect(closed).toEqual(['over socket']);
});

test("a job's service closes before a newer one that it uses through a field, three singletons away", async () => {
  const closed: string[] = [];
  const container = new SingletonContainer();
  container.bindScoped('tx').to(injecting(), { dispose: () => closed.push('tx') });
  container.bindSingleton('store').to(reading('tx'));
  container.bindSingleton('repo').to(injecting('store'));
  container.bindSingleton('orders').to(injecting('repo'));
  container.bindScoped('unit').to(injecting('orders'), { dispose: () => closed.push('unit') });
  await container.start();
  await container.withScope(nothing, (job) => [job.get('unit'), job.get('tx')]);
  expect(closed).toEqual(['unit', 'tx']);
});

test('a job cannot build a service whose field names a singleton that has closed', async () => {
  const [closing, mayClose] = [gate(), gate()];
  const container = new SingletonContainer();
  container.bindSingleton('slow').toService(Object, { dispose: () => (closing.open(), mayClose.opened) });
  container.bindSingleton('pool').toService(Object, { dispose: nothing });
  container.bindScoped('unit').to(reading('pool'), { dispose: nothing });
  await container.start();
  const disposed = container.dispose();
  await closing.opened;
  expect(await outcomeOf(() => container.withScope(nothing, (job) => void job.get('unit')))).toBe('DISPOSED');
  mayClose.open();
  await disposed;
});

test('a dispose that a disposer calls without awaiting it lasts until the end, however late that is', async () => {
  const mayClose = gate();
  const container = new SingletonContainer();
  let inner;
  container.bindSingleton('slow').toService(Object, { dispose: () => mayClose.opened });
  container.bindSingleton('server').toService(Object, { dispose: () => void (inner = container.dispose()) });
  await container.start();
  const disposed = container.dispose();
  // Longer than a disposer that does await it is kept waiting.
  await new Promise((resolve) => setTimeout(resolve, 550));
  expect(await isPending(inner)).toBe(true);
  mayClose.open();
  await Promise.all([inner, disposed]);
});
