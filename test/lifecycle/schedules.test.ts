// Random graphs whose factories and disposers are slow, fail or hang, under random starts, jobs, aborts and disposals.
// Jest fails a test that leaves an unhandled rejection.
import fc from 'fast-check';
import { SingletonContainer } from 'safer-singletons';
import { gate, tick } from '../support.js';

const behaviour = fc.record({
  ticks: fc.nat(3),
  end: fc.constantFrom('works', 'works', 'works', 'works', 'works', 'works', 'fails', 'hangs'),
});
const plans = fc.record({
  services: fc.array(
    fc.record({
      kind: fc.constantFrom('singleton', 'singleton', 'singleton', 'ordinary', 'scoped'),
      uses: fc.uniqueArray(fc.nat(6), { maxLength: 3 }),
      firstOpening: behaviour,
      closing: behaviour,
      onStart: fc.option(behaviour, { nil: undefined, freq: 2 }),
    }),
    { minLength: 2, maxLength: 7 },
  ),
  events: fc.array(
    fc.record({
      ticks: fc.nat(6),
      action: fc.constantFrom(
        'start',
        'start',
        'settle',
        'settle',
        'job',
        'job',
        'get',
        'abort',
        'dispose',
        'drain',
      ),
      on: fc.nat(6),
    }),
    { maxLength: 7 },
  ),
});

async function ticks(count) {
  while (count-- > 0) await tick();
}

/** Whether the promise settles. The limit only turns a hang into a failure that shows its plan. */
async function settles(promise) {
  let timer;
  const limit = new Promise((resolve) => (timer = setTimeout(resolve, 10_000, false)));
  const result = await Promise.race([promise.then(() => true), limit]);
  clearTimeout(timer);
  return result;
}

/** Plays one plan, and gives the rules that were broken. */
async function play({ services, events }) {
  const faults: string[] = [];
  const resources: any[] = [];
  const endOfHangs = gate();
  const container = new SingletonContainer();
  let hasAborted = false;
  // What opens once a start has failed or the closing has begun may come too late to be closed in order.
  let isCalm = true;
  let hangs = 0;

  /** Calls `then` at once, after some ticks or at the end of the plan, or fails in its place. */
  function behave({ ticks: count, end }, then, onFailure = then) {
    const finish = () => {
      if (end !== 'fails') return then();
      onFailure();
      throw new Error('planned');
    };
    if (end === 'hangs') return (hangs++, endOfHangs.opened.then(finish));
    return count ? ticks(count).then(finish) : finish();
  }

  services.forEach(({ kind, uses, firstOpening, closing, onStart }, index) => {
    const name = `service ${index}`;
    const inject = uses
      .filter((used) => used < index && (kind === 'scoped' || services[used].kind !== 'scoped'))
      .map((used) => `service ${used}`);
    let attempts = 0;
    const create = (...given) => {
      const used = given.map(({ id }) => resources[id]);
      if (isCalm && used.some(({ closings }) => closings)) faults.push(`${name} was given a closed service`);
      const open = () => ({ id: resources.push({ name, used, isOrdered: isCalm, closings: 0 }) - 1 });
      return behave(attempts++ ? { ticks: 1, end: 'works' } : firstOpening, open, () => (isCalm = false));
    };
    const dispose = ({ id }) => {
      const resource = resources[id];
      resource.closings++;
      for (const user of resources.filter((it) => it.isOrdered && it.used.includes(resource)))
        if (!(hasAborted ? user.closings : user.isClosed)) faults.push(`${name} closed before ${user.name}`);
      return behave(closing, () => void (resource.isClosed = true));
    };
    let starts = 0;
    const begin = () =>
      onStart && !starts++
        ? behave(
            onStart,
            () => {},
            () => (isCalm = false),
          )
        : undefined;

    if (kind === 'ordinary')
      container.bind<any>(name).toResolvedValue(create, inject).inSingletonScope().onDeactivation(dispose);
    else if (kind === 'scoped') container.bindScoped<any>(name).toService(create, { inject, dispose });
    else
      container
        .bindSingleton<any>(name)
        .toService(create, { inject, dispose, ...(onStart && { onStart: begin }) });
  });

  /** Calls that take a signal, and so must end at its abort. The others end with the hangs. */
  const [bounded, unbounded]: Promise<unknown>[][] = [[], []];
  const outcomeOf = (promise) =>
    promise.catch((error) => {
      const isExpected =
        ['SingletonError', 'AggregateError'].includes(error.name) || error.message === 'planned';
      if (!isExpected) faults.push(`crashed with ${error.stack}`);
    });
  let controller = new AbortController();
  const actions = {
    start: () => bounded.push(outcomeOf(container.start({ signal: controller.signal }))),
    async settle() {
      let isOver = false;
      void Promise.all(bounded).then(() => (isOver = true));
      while (!isOver && !hangs) await tick();
    },
    job(name) {
      const work = (scope) => scope.getAsync(name).then(tick);
      unbounded.push(outcomeOf(container.withScope(() => {}, work)));
    },
    get: (name) => unbounded.push(outcomeOf(container.getAsync(name))),
    abort() {
      [hasAborted, isCalm] = [true, false];
      controller.abort();
      controller = new AbortController();
    },
    dispose(_?, drain = false) {
      isCalm = false;
      bounded.push(outcomeOf(container.dispose({ drain, signal: controller.signal })));
    },
    drain: () => actions.dispose(undefined, true),
  };

  actions.start();
  for (const { ticks: count, action, on } of events) {
    await ticks(count);
    if (!(await settles(Promise.resolve(actions[action](`service ${on % services.length}`)))))
      return ['hung, though nothing hangs'];
  }
  actions.dispose();
  if (!(await settles(actions.settle()))) return ['hung, though nothing hangs'];
  actions.abort();
  if (!(await settles(Promise.all(bounded)))) faults.push('hung after its signal had aborted');
  endOfHangs.open();
  if (!(await settles(Promise.all(unbounded)))) faults.push('a job or a getAsync never ended');
  // Nothing waits for what arrives late, so this waits until each factory's result has had its turn.
  await ticks(8);
  for (let turn = 0; turn < 200 && resources.some(({ closings }) => !closings); turn++) await tick();
  for (const { name, closings } of resources)
    if (closings !== 1) faults.push(`${name} closed ${closings} times`);
  return faults;
}

test.each([1, 2, 3, 4])(
  'no schedule of seed %i hangs, crashes, closes out of order or twice, or leaves open',
  async (seed) => {
    // The plans run together, because a failed start waits 100 ms for factories that hang.
    const sample = fc.sample(plans, { seed, numRuns: Number(process.env.MODEL_RUNS ?? 150) });
    const results = await Promise.all(
      sample.map(async (plan) => ({ faults: await play(plan), plan: JSON.stringify(plan) })),
    );
    const shortest = results
      .filter(({ faults }) => faults.length)
      .sort((a, b) => a.plan.length - b.plan.length);
    expect(shortest.slice(0, 3)).toEqual([]);
  },
  60_000,
);
