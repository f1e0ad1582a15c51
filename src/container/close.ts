import { isThenable } from '../readonly/kinds.js';
import { ambient } from './ambient.js';
import { isPlaceholder, type ValueBinding } from './inversify/recipe.js';
import { disposedFault, type Instance, type Scope } from './scope.js';

export async function dispose(scope: Scope): Promise<void> {
  // Not `if`: a caller whose start() failed may have started again at once.
  while (scope.attempt) {
    scope.attempt.interrupt(disposedFault('start() was under way'));
    await scope.attempt.done.catch(() => {});
  }

  // Reads still work while closing: disposers, and the requests that they wait for, need their singletons.
  scope.enter('closing');
  const errors = scope.opened.length || builtServices(scope).length ? await closeAll(scope, 'dispose') : [];
  scope.enter('disposed');
  for (const undo of scope.undoOnDispose) undo();
  if (ambient.application === scope) ambient.application = undefined;
  if (ambient.test === scope) ambient.test = undefined;

  if (!errors.length) return;
  const why = `${errors.length} of its services failed to close`;
  throw new AggregateError(
    errors,
    `dispose() was called, but ${why}. The rest are closed; see this error's errors.`,
  );
}

/**
 * Deactivates ordinary services, then closes singletons, dependents first, and returns what failed. After a failed
 * start, the ordinary services in question are those built for it, since they hold singletons that are now closed.
 */
export async function closeAll(scope: Scope, after: 'start' | 'dispose'): Promise<unknown[]> {
  const errors: unknown[] = [];
  const attempt = async (close: () => unknown): Promise<void> => {
    try {
      await close();
    } catch (error) {
      errors.push(error);
    }
  };

  for (const [binding, instance] of builtServices(scope)) {
    if (after === 'start' && !instance?.forStart) continue;
    const { value } = binding.cache;
    const deactivate = (built: unknown): Promise<void> =>
      attempt(() => scope.bindings.deactivate(binding, built));
    // A service that failed to build has nothing to close, and one that hangs must not hold up a failed start.
    const closed = isThenable(value) ? value.then(deactivate, () => {}) : deactivate(value);
    if (after === 'dispose' || !isThenable(value)) await closed;
    binding.cache = { isRight: false, value: undefined };
  }

  for (let singleton; (singleton = scope.opened.pop()); singleton.loaded = undefined) {
    const { close } = singleton.loaded!;
    if (close) await attempt(close);
  }
  return errors;
}

/** The singleton-scoped services that a container keeps, last finished first. */
function builtServices(scope: Scope): [ValueBinding, Instance | undefined][] {
  const own = scope.bindings
    .own()
    .filter((binding) => 'cache' in binding && !isPlaceholder(binding)) as ValueBinding[];
  // A child's copy of a constant is the parent's very object.
  const copies = [...scope.instances.values(), ...scope.retired].filter(
    ({ copy }) => copy && copy.type !== 'ConstantValue',
  );
  const order = (instance: Instance | undefined): number =>
    Math.min(instance?.finished ?? Infinity, Number.MAX_VALUE);
  return [
    ...own.map((binding): [ValueBinding, Instance | undefined] => [binding, scope.instances.get(binding.id)]),
    ...copies.map((instance): [ValueBinding, Instance] => [instance.copy!, instance]),
  ]
    .filter(([binding]) => binding.cache.isRight)
    .sort(([, a], [, b]) => order(b) - order(a));
}
