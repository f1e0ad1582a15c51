// What the container builds `callbacks` and closing on. Neither is public, so the folder's index is asked directly.
import { readOver, Patch, sharingOf, unwrapFacade, valueOf } from '../../../src/readonly/index.js';
import { codeOf } from '../../support.js';

class Queue {
  tasks = [{ id: 1 }];
  inner = { add: () => 'inner' };
  push = this.add;
  add(task) {
    this.tasks.push(task);
    return this;
  }
  addTwice(task) {
    this.add(task).add(task);
  }
}

const share = (service, options?): any => sharingOf('service', options).protectLoaded(service, 'Queue');

function intercepted(service = new Queue(), options = {}) {
  const calls: any[][] = [];
  const call = (method, self, args) => (calls.push([method, self, args]), method.apply(self, args));
  return { service, calls, facade: share(service, { ...options, around: { names: ['add'], call } }) };
}

test.each([{}, { expose: ['add', 'tasks'] }])(
  'a listed call arrives with the real method, service and arguments: %j',
  (options) => {
    const { service, calls, facade } = intercepted(new Queue(), options);
    expect(facade.add(facade.tasks[0])).toBe(facade);
    const [[method, self, [task]]] = calls;
    expect([method === service.add, self === service, task === service.tasks[0]]).toEqual([true, true, true]);
  },
);

test('a listed method is intercepted however a reader comes by it', () => {
  const { calls, facade } = intercepted();
  const { add } = facade;
  add(1);
  add.call(undefined, 2);
  for (const patches of [[], [new Patch(['name'], 'test')]])
    (valueOf(readOver(facade, patches, ['add'])) as any)(3);
  expect([calls.map(([, , args]) => args), facade.add === add]).toEqual([[[1], [2], [3], [3]], true]);
});

test("the service's own calls, another name of the method and a namesake in a part are left alone", () => {
  const { service, calls, facade } = intercepted();
  facade.addTwice(1);
  facade.push(2);
  expect([facade.inner.add(), service.tasks.length, calls]).toEqual(['inner', 4, []]);
});

test('a service that is itself a facade is intercepted too', () => {
  const { calls, facade } = intercepted(share(new Queue()));
  facade.add(1);
  expect([calls.length, facade.tasks.length]).toEqual([1, 2]);
});

test('calls cannot be intercepted without a facade', () => {
  expect(codeOf(() => intercepted(new Queue(), { facade: false }))).toBe('LOAD_FAILED');
});

test('unwrapFacade gives the service behind any number of facades, and any other value itself', () => {
  const service = new Queue();
  const facade = share(service);
  for (const each of [facade, share(facade), service]) expect(unwrapFacade(each) === service).toBe(true);
  for (const each of [facade.inner, 1, undefined]) expect(unwrapFacade(each) === each).toBe(true);
});
