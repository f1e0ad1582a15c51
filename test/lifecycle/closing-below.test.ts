// How a closing treats the jobs and overlays below it, and a start that is still under way.
import { SingletonContainer, withOverrides } from 'safer-singletons';
import { gate, rejection, tick } from '../support.js';
import { as, isPending, never, nothing, on, openShop, outcomeOf, reading, Session, Unit } from '../wiring.js';

test('open jobs close newest first', async () => {
  const closed: string[] = [];
  const container = new SingletonContainer();
  container.bindScoped(Session).toInput();
  container
    .bindScoped(Unit)
    .toService(({ user }) => ({ user }), { inject: [Session], dispose: ({ user }) => closed.push(user) });
  for (const user of ['ann', 'bob']) void container.withScope(as(user), (job) => (job.get(Unit), never()));
  await container.dispose();
  expect(closed).toEqual(['bob', 'ann']);
});

/** Each job's unit injects `pool`, and closes in two steps, of which the first waits for `mayClose`. */
async function slowUnits() {
  const [closed, mayClose] = [[] as string[], gate()];
  const container = new SingletonContainer();
  container.bindSingleton('pool').toService(Object, { dispose: () => closed.push('pool') });
  container.bindScoped('tx').toService(() => ({}), { inject: ['pool'], dispose: () => closed.push('tx') });
  container.bindScoped('unit').toService(() => ({}), { inject: ['tx'], dispose: () => mayClose.opened });
  await container.start();
  const job = (work: () => unknown) =>
    outcomeOf(() => container.withScope(nothing, (scope) => (scope.get('unit'), work())));
  return { container, closed, mayClose, job };
}

test.each(['before', 'during'])(
  "a signal that aborts %s dispose calls an open job's other disposers before the pool's",
  async (when) => {
    const { container, closed, job } = await slowUnits();
    void job(never);
    const controller = new AbortController();
    if (when === 'before') controller.abort();
    const failed = rejection(container.dispose({ signal: controller.signal }));
    await tick();
    controller.abort();
    expect((await failed).message).toContain('before unit had closed');
    expect(closed).toEqual(['tx', 'pool']);
  },
);

test('a job that begins while dispose waits for one that has ended is served, and closed before the pool', async () => {
  const { container, closed, mayClose, job } = await slowUnits();
  const first = job(nothing);
  const disposed = container.dispose();
  let isServed = false;
  void job(() => ((isServed = true), never()));
  mayClose.open();
  await Promise.all([first, disposed]);
  expect([isServed, closed]).toEqual([true, ['tx', 'tx', 'pool']]);
});

test('a job that begins while an open one is closed by force is refused, beside one that has ended too', async () => {
  const { container, mayClose, job } = await slowUnits();
  const ended = job(nothing);
  void job(never);
  const disposed = container.dispose();
  expect(await job(nothing)).toBe('DISPOSED');
  mayClose.open();
  await Promise.all([ended, disposed]);
});

test('once the open jobs are closed, a new job may use what is still open', async () => {
  const [closing, mayClose] = [gate(), gate()];
  const container = new SingletonContainer();
  container.bindSingleton('server').toService(Object, { dispose: () => (closing.open(), mayClose.opened) });
  container.bindScoped('request').toService(() => ({}), { inject: ['server'], dispose: nothing });
  container.bindScoped('audit').toService(() => ({ saved: true }), { dispose: nothing });
  await container.start();
  void container.withScope(nothing, (scope) => (scope.get('request'), never()));
  const disposed = container.dispose();
  await closing.opened;
  expect(await container.withScope(nothing, (scope) => scope.get('audit'))).toEqual({ saved: true });
  mayClose.open();
  await disposed;
});

describe('a drain still waits for a job, if its caller is', () => {
  test.each([
    ['a job of another container', (_, drain) => new SingletonContainer().withScope(nothing, drain)],
    [
      'left over from a job that has ended',
      async (container, drain) => (await container.withScope(nothing, () => [tick().then(drain)]))[0],
    ],
  ])('%s', async (_, call) => {
    const [container, mayEnd] = [new SingletonContainer(), gate()];
    const job = container.withScope(nothing, () => mayEnd.opened);
    const drained = call(container, () => container.dispose({ drain: true }));
    expect(await isPending(drained)).toBe(true);
    mayEnd.open();
    await Promise.all([job, drained]);
  });

  test('the job that it drains', async () => {
    const mayEnd = gate();
    await new SingletonContainer().withScope(nothing, async (scope) => {
      const inner = scope.withScope(nothing, () => mayEnd.opened);
      const drained = scope.dispose({ drain: true });
      expect(await isPending(drained)).toBe(true);
      mayEnd.open();
      await Promise.all([inner, drained]);
    });
  });
});

test('dispose waits until a start that it has interrupted is undone', async () => {
  const [closing, mayClose] = [gate(), gate()];
  const container = new SingletonContainer();
  container.bindSingleton('pool').toService(Object, { dispose: () => (closing.open(), mayClose.opened) });
  container.bindSingleton('server').toService(() => tick().then(tick).then(Object), { inject: ['pool'] });
  const failed = rejection(container.start());
  await tick();
  const disposed = container.dispose();
  await closing.opened;
  expect(await isPending(disposed)).toBe(true);
  mayClose.open();
  await Promise.all([failed, disposed]);
});

test("an overlay closes what it has built for another scope's object, which is then read from its owner again", async () => {
  const { container, closed } = await openShop();
  const scope = container.createScope().override(Session, { user: 'ann' });
  const holder = scope.adopt(new (reading(Unit))());
  const setUp = (overlay) => (as('bob')(overlay), on('tx')(overlay));
  const saved = await container.run(() =>
    withOverrides(setUp, () => [holder.value.user, holder.value.save()]),
  );
  expect([saved, closed, holder.value.user]).toEqual([['bob', 'tx'], ['unit of bob'], 'ann']);
});
