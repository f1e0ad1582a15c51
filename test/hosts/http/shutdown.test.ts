import { SingletonContainer } from 'safer-singletons';
import { scopeOf, scopePerRequest } from 'safer-singletons/http';
import { Config, Context, gate, rejection, started } from '../../support.js';
import { byPath, listen, settle, until } from './support.js';

/** Answers one request, whose transaction then goes on closing until the test lets it finish. */
async function answered() {
  const [steps, rollback] = [[], gate()];
  const container = new SingletonContainer();
  container.bindSingleton(Context).toService(() => ({ dispose: () => steps.push('database closed') }));
  container
    .bind('Transaction')
    .toResolvedValue(() => ({}), [Context, Config])
    .inSingletonScope()
    .onDeactivation(async () => {
      steps.push('rolling back');
      await rollback.opened;
      steps.push('rolled back');
    });
  container.bindSingleton(Config).toData(() => ({ rights: 'reader' }));
  const scoped = scopePerRequest(await started(container), byPath);
  const { ask } = await listen((request, response) =>
    scoped(request, response, () => response.end(JSON.stringify(scopeOf(request).get('Transaction')))),
  );
  await ask('/a');
  await until(() => steps.length);
  return { container, steps, finish: rollback.open };
}

test("the container closes after a request's copy that is still closing", async () => {
  const { container, steps, finish } = await answered();
  const disposal = container.dispose();
  await settle();
  finish();
  await disposal;
  expect(steps).toEqual(['rolling back', 'rolled back', 'database closed']);
});

test("a request's copy that hangs is named when the signal aborts, and the rest are closed", async () => {
  const { container, steps, finish } = await answered();
  const error = await rejection(container.dispose({ signal: AbortSignal.timeout(5) })).finally(finish);
  expect(error.message).toContain('the signal aborted before Transaction had closed');
  expect(steps.slice(0, 2)).toEqual(['rolling back', 'database closed']);
});

test("another container does not wait for a request's copy", async () => {
  const { steps, finish } = await answered();
  await (await started()).dispose();
  expect(steps).toEqual(['rolling back']);
  finish();
});
