import { SingletonContainer } from 'safer-singletons';

const listening = (onPlan) =>
  class {
    [Symbol.for('@inversifyjs/plugin/isPlugin')] = true;
    load(api) {
      api.onPlan(({ serviceIdentifier }) => onPlan(serviceIdentifier));
    }
  };

test('every plugin hears of a plan, even if one gets a service meanwhile, and nothing is built twice', () => {
  const [heard, built]: string[][] = [[], []];
  const container = new SingletonContainer();
  for (const key of ['first', 'second', 'log']) container.bind(key).toDynamicValue(() => built.push(key));
  container.register(listening((key) => key === 'second' && container.get('log')));
  container.get('first');
  container.register(listening((key) => heard.push(key)));
  container.get('second');
  expect([heard, built]).toEqual([
    ['log', 'second'],
    ['first', 'log', 'second'],
  ]);
});
