// The order of these steps changed in inversify 8.3, so a plain container says what is right.
import { Container, injectable, preDestroy } from 'inversify';
import { SingletonContainer } from 'safer-singletons';

function withEveryHandler(parent, child) {
  const steps: string[] = [];
  const note = (step) => () => void steps.push(step);
  @injectable()
  class Service {
    @preDestroy() close() {
      steps.push('preDestroy');
    }
  }
  child.bind(Service).toSelf().inSingletonScope().onDeactivation(note('binding'));
  child.onDeactivation(Service, note('child'));
  parent.onDeactivation(Service, note('parent'));
  child.get(Service);
  return steps;
}

test("dispose runs a service's handlers in the order of the installed inversify", async () => {
  const [plainParent, parent] = [new Container(), new SingletonContainer()];
  const [plain, child] = [new Container({ parent: plainParent }), parent.createChild()];
  const [expected, steps] = [withEveryHandler(plainParent, plain), withEveryHandler(parent, child)];
  plain.unbindAll();
  await child.dispose();
  expect(expected).toHaveLength(4);
  expect(steps).toEqual(expected);
});
