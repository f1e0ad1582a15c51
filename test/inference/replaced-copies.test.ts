import { SingletonContainer } from 'safer-singletons';
import { injecting, isCollected } from '../support.js';

describe.each(['createScope', 'createChild'])('a copy in %s() that a later override has replaced', (make) => {
  function clients() {
    const container = new SingletonContainer();
    const binding = container.bind<any>('client').to(injecting('token')).inSingletonScope();
    container.bind('gateway').to(injecting('client')).inSingletonScope();
    return { binding, scope: container[make]() };
  }

  test.each(['client', 'gateway'])('is let go if the %s has nothing to close', async (key) => {
    const { scope } = clients();
    const replaced = () => {
      const first = scope.override('token', 'first').get(key);
      for (const token of ['second', 'third']) scope.override('token', token).get(key);
      return first;
    };
    expect(await isCollected(replaced)).toBe(true);
    expect(scope.get('client').parts).toEqual(['third']);
  });

  test('lets go of the value that it was built from', async () => {
    const { scope } = clients();
    const replaced = () => {
      const token = { sign() {} };
      scope.override('token', token).get('gateway');
      for (const token of ['second', 'third']) scope.override('token', token).get('gateway');
      return token;
    };
    expect(await isCollected(replaced)).toBe(true);
    expect(scope.get('client').parts).toEqual(['third']);
  });

  test('is kept and closed if it has something to close', async () => {
    const { binding, scope } = clients();
    const closed: string[] = [];
    binding.onDeactivation(({ parts }) => void closed.push(...parts));
    for (const token of ['first', 'second', 'third']) scope.override('token', token).get('gateway');
    await scope.dispose();
    expect(closed).toEqual(['third', 'second', 'first']);
  });
});
