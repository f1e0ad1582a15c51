import { SingletonContainer } from 'safer-singletons';
import { codeOf, gate, rejection, tick } from '../support.js';

// A diamond with a tail, and one singleton apart. Jest fails a test that leaves an unhandled rejection.
const GRAPH = { base: [], left: ['base'], right: ['base'], top: ['left', 'right'], tail: ['top'], apart: [] };
const NAMES = Object.keys(GRAPH);

/** A container of resources, with hooks that run as each one opens and closes. */
function resources(hooks: { opening?; closing? }) {
  const open = new Set<{ name: string }>();
  const faults: string[] = [];
  const container = new SingletonContainer();
  for (const [name, inject] of Object.entries(GRAPH)) {
    const create = async () => {
      await tick();
      await hooks.opening?.(name);
      const resource = { name };
      open.add(resource);
      return resource;
    };
    const dispose = async (resource) => {
      await tick();
      if (!open.delete(resource)) faults.push(`${name} closed twice`);
      for (const other of open)
        if (GRAPH[other.name].includes(name)) faults.push(`${name} before ${other.name}`);
      hooks.closing?.(name);
    };
    container.bindSingleton(name).toService(create, { inject, dispose });
  }
  return { container, open, faults };
}

async function until(condition) {
  for (let turns = 0; turns < 1000 && !condition(); turns++) await tick();
}

async function expectRetryToWork({ container, open, faults }) {
  expect([[...open], faults]).toEqual([[], []]);
  expect(codeOf(() => container.get('apart'))).toBe('NOT_STARTED');
  await container.start();
  expect(open.size).toBe(NAMES.length);
  await container.dispose();
  expect([[...open], faults]).toEqual([[], []]);
}

describe.each(NAMES)('at %s', (position) => {
  test('a failure closes what was opened, and a retry works', async () => {
    const cause = new Error('down');
    const hooks: any = { opening: (name) => name === position && Promise.reject(cause) };
    const graph = resources(hooks);
    const [error, shared] = await Promise.all([1, 2].map(() => rejection(graph.container.start())));
    expect([error.code, error.cause, shared]).toEqual(['LOAD_FAILED', cause, error]);
    expect(error.message).toMatch(`${position} was being loaded`);
    hooks.opening = undefined;
    await until(() => !graph.open.size);
    await expectRetryToWork(graph);
  });

  test('an abort ends a hang, the late arrival is closed, and a retry works', async () => {
    const [hang, controller] = [gate(), new AbortController()];
    const closed: string[] = [];
    const hooks: any = {
      opening: (name) => name === position && (controller.abort(), hang.opened),
      closing: (name) => closed.push(name),
    };
    const graph = resources(hooks);
    const error = await rejection(graph.container.start({ signal: controller.signal }));
    expect([error.code, error.cause]).toEqual(['LOAD_FAILED', controller.signal.reason]);
    expect(error.message).toMatch(position);
    hang.open();
    await until(() => closed.includes(position) && !graph.open.size);
    expect(closed).toContain(position);
    hooks.opening = undefined;
    await expectRetryToWork(graph);
  });

  test('a throwing disposer does not stop the others', async () => {
    const { container, open, faults } = resources({
      closing(name) {
        if (name === position || name === 'apart') throw new Error(name);
      },
    });
    await container.start();
    const error = await rejection(container.dispose());
    expect(error).toBeInstanceOf(AggregateError);
    expect(new Set(error.errors.map(({ message }) => message))).toEqual(new Set([position, 'apart']));
    await container.dispose();
    expect([[...open], faults]).toEqual([[], []]);
  });

  test('dispose during start closes everything', async () => {
    let disposal;
    const { container, open, faults } = resources({
      opening: (name) => void (name === position && (disposal = container.dispose())),
    });
    expect((await rejection(container.start())).code).toBe('DISPOSED');
    await disposal;
    await until(() => !open.size);
    expect([[...open], faults]).toEqual([[], []]);
    expect(codeOf(() => container.get('base'))).toBe('DISPOSED');
  });
});

test("a failed start keeps its cause, and lists its disposers' failures as suppressed", async () => {
  const { container, open } = resources({
    opening: (name) => name === 'tail' && Promise.reject(new Error('down')),
    closing(name) {
      if (name === 'left') throw new Error('stuck');
    },
  });
  const { cause, suppressed } = await rejection(container.start());
  expect([cause.message, suppressed.map(({ message }) => message), open.size]).toEqual([
    'down',
    ['stuck'],
    0,
  ]);
});

test('a late arrival from a failed attempt does not replace the value of the retry', async () => {
  const [hang, controller] = [gate(), new AbortController()];
  const closed: string[] = [];
  const container = new SingletonContainer();
  container
    .bindSingleton<any>('db')
    .toService(() => (controller.signal.aborted ? { id: 'retry' } : (controller.abort(), hang.opened)), {
      dispose: ({ id }) => closed.push(id),
    });
  await rejection(container.start({ signal: controller.signal }));
  await container.start();
  hang.open({ id: 'late' });
  await tick();
  expect([container.get<any>('db').id, closed]).toEqual(['retry', ['late']]);
});
