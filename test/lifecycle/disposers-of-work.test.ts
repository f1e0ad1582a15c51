// What a disposer can still use when a request, a job or an overlay ends, or when one of them disposes the container.
import { withOverrides } from 'safer-singletons';
import { scopeOf, scopePerRequest } from 'safer-singletons/http';
import { listen } from '../hosts/http/support.js';
import { gate, tick } from '../support.js';
import { as, Db, nothing, on, Pool, reading, Session, shop, Unit } from '../wiring.js';

test("a disposer may open a transaction, and use its job's services in it", async () => {
  const { container, closed } = shop();
  const Flusher = reading(Unit);
  const flush = (flusher) =>
    withOverrides(on('tx'), async () => (await tick(), closed.push(flusher.value.save())));
  container.bindScoped(Flusher).toSelf({ dispose: (flusher) => tick().then(() => flush(flusher)) });
  await container.start();
  await container.withScope(as('ann'), (scope) => scope.get(Flusher).value);
  expect(closed).toEqual(['tx', 'unit of ann']);
});

const Holder = reading('log');
test.each<[string, boolean, (container) => unknown]>([
  [
    'a forwarding object',
    true,
    (it) => it.bindSingleton('shared').toService((value) => ({ value }), { inject: ['log'] }),
  ],
  ['a field', false, (it) => it.bindSingleton('shared').to(Holder)],
  [
    'the field of what its factory made',
    false,
    (it) => it.bindSingleton('shared').toService(() => new Holder()),
  ],
  [
    'an inSingletonScope() forwarder',
    true,
    (it) =>
      it
        .bind('shared')
        .toResolvedValue((value) => ({ value }), ['log'])
        .inSingletonScope(),
  ],
])(
  'a scoped service closes before a newer one that a shared service uses for it through %s',
  async (_, followScope, bind) => {
    const { container, closed } = shop();
    const log = () => ({ write: (line) => closed.push(line), dispose: () => closed.push('log') });
    container.bindScoped('log').toService(log, { followScope });
    bind(container);
    const outbox = (shared) => ({ dispose: () => shared.value.write('outbox') });
    container.bindScoped('outbox').toService(outbox, { inject: ['shared'] });
    await container.start();
    await container.withScope(nothing, (scope) => void [scope.get('outbox'), scope.get('log')]);
    expect(closed).toEqual(['outbox', 'log']);
  },
);

test.each<[string, (stop) => unknown]>([
  ['a job that ends first', (stop) => void stop()],
  ['a transaction', (stop) => withOverrides(on('tx'), stop)],
])("the singletons' disposers read the container's values if %s calls dispose", async (_, work) => {
  const { container, closed } = shop();
  const note = (db) => closed.push(`used ${db.query()}`);
  container.bindSingleton('audit').toService((db) => ({ db }), {
    inject: [Db],
    onStart: ({ db }, signal) => signal.addEventListener('abort', () => note(db)),
    dispose: ({ db }) => tick().then(() => note(db)),
  });
  await container.start();
  let disposed;
  await container.withScope(nothing, () => work(() => (disposed = container.dispose({ drain: true }))));
  await disposed;
  expect(closed).toEqual(['used pool', 'used pool', 'pool']);
});

test("drain ends after an overlay's disposer has used an object of a scope beside the overlay", async () => {
  const { container, closed } = shop();
  let beside;
  const dispose = () => closed.push(beside.value);
  container.bindScoped('audit').toService(() => ({ dispose }), { inject: [Session] });
  await container.start();
  await container.withScope(as('ann'), (scope) => {
    beside = scope.createScope().adopt(new (reading(Session, 'user'))());
    return withOverrides(as('bob'), (overlay) => overlay.get('audit'));
  });
  await container.dispose({ drain: true });
  expect(closed).toEqual(['bob', 'pool']);
});

test("at shutdown, the services of a request's second scope close before those of its first", async () => {
  const { container, closed } = shop();
  container
    .bindScoped('client')
    .toService(() => ({ dispose: () => closed.push('client') }), { inject: [Pool] });
  const child = container.createChild();
  const dispose = () => tick().then(() => closed.push('page'));
  child.bindScoped('page').toService(() => ({ dispose }), { inject: ['client'] });
  await container.start();
  const [first, second] = [container, child].map((each) => scopePerRequest(each, nothing));
  const arrived = gate();
  const server = await listen((request, response) =>
    first(request, response, () =>
      second(request, response, () => (scopeOf(request).get('page'), arrived.open(response))),
    ),
  );
  const answered = server.ask('/');
  const response: any = await arrived.opened;
  await container.dispose();
  response.end();
  await answered;
  expect(closed).toEqual(['page', 'client', 'pool']);
});

test('overlapping jobs that were lent one object each give it back', async () => {
  const { container } = shop();
  const lent = { users: 0 };
  container.bindScoped('lease').toService(() => (lent.users++, lent), { dispose: () => lent.users-- });
  await container.start();
  const job = () => container.withScope(nothing, (scope) => (scope.get('lease'), tick()));
  const jobs = [job(), job()];
  expect(lent.users).toBe(2);
  await Promise.all(jobs);
  expect(lent.users).toBe(0);
});
