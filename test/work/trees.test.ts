// Random trees of jobs and overlays, with failures and a shutdown, against the rules written naively.
import fc from 'fast-check';
import { readSingleton, SingletonContainer, withOverrides } from 'safer-singletons';
import { connection, reading } from '../wiring.js';

const turn = () => new Promise(setImmediate);

const { work: works } = fc.letrec<any>((tie) => ({
  work: fc.record({
    verb: fc.constantFrom('job', 'job below', 'overlay', 'overlay', 'overlay'),
    sets: fc.subarray(['user', 'locale', 'db']),
    hasSlowSetUp: fc.boolean(),
    steps: fc.array(tie('step'), { maxLength: 5, size: 'max' }),
    end: fc.constantFrom('returns', 'returns', 'returns', 'throws', 'fails to close'),
  }),
  step: fc.oneof(
    { maxDepth: 3 },
    { weight: 8, arbitrary: fc.record({ ask: fc.constantFrom('Cache', 'Unit', 'Page', 'Feed') }) },
    { weight: 4, arbitrary: fc.constant({ pause: true }) },
    { weight: 8, arbitrary: fc.record({ work: tie('work'), isAwaited: fc.boolean() }) },
    { weight: 1, arbitrary: fc.record({ mayShutDown: fc.constant(true) }) },
  ),
}));
const plans = fc.record({
  jobs: fc.array(works, { minLength: 1, maxLength: 3 }),
  shutdown: fc.record({
    from: fc.constantFrom('nowhere', 'outside', 'inside'),
    turns: fc.nat(8),
    drain: fc.boolean(),
  }),
});

// The model.

interface Work {
  parent?: Work;
  isJob: boolean;
  /** Whether it belongs to a job that other work has queued, and may be awaiting. */
  isQueued: boolean;
  values: Record<string, string>;
  /** Its own code has ended, so its scope may be closing; and then its verb has settled, so the scope is closed. */
  hasEnded?: boolean;
  hasSettled?: boolean;
  /** Whether a shutdown may close it under its own code. */
  isDoomed?: boolean;
  /** Whether a disposer fails in it, or in work below it that it may have to close. */
  mayFailToClose?: boolean;
  services: Record<string, unknown>;
}

/** The values that each scoped service injects, at any depth. Db follows the scope, and so is not among them. */
const INJECTED = { Cache: [], Unit: ['user'], Page: ['user', 'locale'], Feed: ['user'] };
const LIVE = { user: 'NOT_BOUND', locale: 'en', db: 'pool' };

const chain = (work?: Work): Work[] => (work ? [work, ...chain(work.parent)] : []);
const valueIn = (work, name) => chain(work).find(({ values }) => name in values)?.values[name] ?? LIVE[name];
const holderOf = (work, service) =>
  chain(work).find((it) => it.isJob || INJECTED[service].some((name) => name in it.values))!;

// The real program.

async function program(faults: string[]) {
  const opened: any[] = [];
  const open = (name, uses, members?) => opened[opened.push({ name, uses, closings: 0, ...members }) - 1];
  async function dispose(service) {
    service.closings++;
    for (const user of opened.filter(({ uses, isClosed }) => uses.includes(service) && !isClosed))
      faults.push(`${service.name} closed before ${user.name}`);
    await turn();
    service.isClosed = true;
    if (service.mustFail) throw new Error('planned');
  }

  const container: any = new SingletonContainer();
  const pool = open('Pool', []);
  container.bindSingleton('Settings').toData(() => ({ locale: 'en' }));
  container.bindSingleton('Pool').toService(() => connection('pool'), { dispose: () => dispose(pool) });
  container.bindSingleton('Db').toService((it) => it, { inject: ['Pool'], followScope: true });
  container.bindSingleton('Repo').toService((db) => ({ save: () => db.query() }), { inject: ['Db'] });
  container.bindSingleton('Audit').to(reading('user'));
  container.bindScoped('user').toInput();
  const scoped = (name, inject, create) => container.bindScoped(name).toService(create, { inject, dispose });
  scoped('Cache', [], () => open('Cache', [], { seen: [] }));
  scoped('Unit', ['user', 'Db', 'Pool'], (user, db) => open('Unit', [pool], { seen: [user], db }));
  scoped('Page', ['Unit', 'Settings', 'Cache'], (unit, { locale }, cache) =>
    open('Page', [unit, cache], { seen: [...unit.seen, locale] }),
  );
  scoped('Feed', ['Unit'], async (unit) => {
    const feed = open('Feed', [unit], { seen: unit.seen });
    await turn();
    return feed;
  });
  await container.start();
  return { container, opened, repo: container.get('Repo'), audit: container.get('Audit') };
}

async function play({ jobs, shutdown }) {
  const faults: string[] = [];
  const { container, opened, repo, audit } = await program(faults);
  const all: Work[] = [];
  const pending: Promise<unknown>[] = [];
  const holders = new Map<unknown, Work>();
  let isShuttingDown = false;

  const mayBeDisposed = (work) => chain(work).some((it) => it.hasEnded || it.isDoomed);

  /** A read gives its own work's value. It is DISPOSED only if that work is over, and always once it has closed. */
  function check(work, what, actual, expected, wasClosed) {
    const allowed = wasClosed ? ['DISPOSED'] : mayBeDisposed(work) ? [expected, 'DISPOSED'] : [expected];
    if (!allowed.includes(actual)) faults.push(`${what} gave ${actual}, not ${allowed.join(' or ')}`);
  }

  function readAll(work, scope) {
    const reads = {
      user: [() => readSingleton('user'), () => scope.get('user'), () => audit.value],
      locale: [() => readSingleton<any, any>('Settings', 'locale')],
      db: [() => repo.save(), () => readSingleton<any>('Db').query()],
    };
    const unit: any = holderOf(work, 'Unit').services.Unit;
    if (unit) reads.db.push(() => unit.db.query());
    for (const [name, ways] of Object.entries(reads))
      for (const read of ways) {
        let actual;
        try {
          actual = read();
        } catch (error: any) {
          actual = error.code ?? error.stack;
        }
        check(
          work,
          `${read}`,
          actual,
          valueIn(work, name),
          chain(work).some((it) => it.hasSettled),
        );
      }
  }

  async function ask(work, scope, name) {
    const values = INJECTED[name].map((each) => valueIn(work, each));
    const wasClosed = chain(work).some((it) => it.hasSettled);
    const service = await scope.getAsync(name).catch((error) => ({ code: error.code ?? error.stack }));
    check(
      work,
      name,
      service.code ?? `${service.seen}`,
      values.includes('NOT_BOUND') ? 'NOT_BOUND' : `${values}`,
      wasClosed,
    );
    if (service.code) return;
    const holder = holderOf(work, name);
    if ((holder.services[name] ??= service) !== service) faults.push(`one work got two of ${name}`);
    if ((holders.get(service) ?? holder) !== holder) faults.push(`two works got one ${name}`);
    holders.set(service, holder);
  }

  /** A drain spares every work under way but the one that calls it. */
  function shutDown(caller?: Work) {
    if (isShuttingDown) return;
    isShuttingDown = true;
    for (const work of shutdown.drain ? chain(caller) : all) work.isDoomed = true;
    const disposed = container.dispose({ drain: shutdown.drain }).catch(() => {});
    pending.push(disposed);
    // A drain waits for the work that queued its caller, so the two must not wait for each other.
    return shutdown.drain && caller?.isQueued ? undefined : disposed;
  }

  function begin({ verb, sets, hasSlowSetUp, steps, end }, around?: Work, outer?) {
    const parent = verb === 'job' ? undefined : around;
    const values = Object.fromEntries(sets.map((name) => [name, `${name} ${all.length}`]));
    const isJob = verb !== 'overlay' || !around;
    const work: Work = {
      parent,
      isJob,
      isQueued: parent ? parent.isQueued : Boolean(around),
      values,
      isDoomed: isShuttingDown && isJob,
      services: {},
    };
    all.push(work);
    const failure = new Error('planned');

    async function setUp(scope) {
      if (hasSlowSetUp) await turn();
      if (values.user) scope.override('user', values.user);
      if (values.locale) scope.override('Settings', 'locale', values.locale);
      if (values.db) scope.override('Db', connection(values.db));
    }
    async function run(scope) {
      readAll(work, scope);
      for (const step of steps) {
        if (step.ask) await ask(work, scope, step.ask);
        else if (step.pause) await turn();
        else if (step.mayShutDown) await (shutdown.from === 'inside' && shutDown(work));
        else if (step.isAwaited) await begin(step.work, work, scope);
        else void begin(step.work, work, scope);
        readAll(work, scope);
      }
      pending.push(settled.then(() => readAll(work, scope)));
      work.hasEnded = true;
      if (end === 'throws') throw failure;
      if (end === 'fails to close') {
        for (const it of Object.values<any>(work.services)) it.mustFail = true;
        for (const it of chain(work)) it.mayFailToClose = true;
      }
      return work;
    }

    const result = !isJob ? withOverrides(setUp, run) : (parent ? outer : container).withScope(setUp, run);
    const settled = result
      .catch((error) => error)
      .then((outcome) => {
        const expected =
          end === 'throws'
            ? outcome === failure
            : outcome === work || (work.mayFailToClose && outcome.errors);
        const wasCutShort = !work.hasEnded && outcome.code === 'DISPOSED' && mayBeDisposed(work);
        if (!expected && !wasCutShort)
          faults.push(`a work that ${end} gave ${outcome.stack ?? 'its result'}`);
        for (const [name, { isClosed }] of Object.entries<any>(work.services))
          if (!isClosed) faults.push(`a work settled before its ${name} had closed`);
        work.hasSettled = true;
      });
    pending.push(settled);
    return settled;
  }

  for (const job of jobs) void begin(job);
  if (shutdown.from === 'outside') {
    for (let count = 0; count < shutdown.turns; count++) await turn();
    shutDown();
  }
  while (pending.length) await pending.shift();
  await shutDown();
  for (const { name, closings } of opened)
    if (closings !== 1) faults.push(`${name} closed ${closings} times`);
  expect(faults).toEqual([]);
}

test("each read gives its own work's value or an error, and each service closes once, before what it uses", async () => {
  const numRuns = 3 * Number(process.env.MODEL_RUNS ?? 150);
  await fc.assert(fc.asyncProperty(plans, play), { seed: 1, numRuns, timeout: 5000 });
}, 300_000);
