import { decorate, inject, injectable } from 'inversify';
import { bootstrap, fromSingleton, SingletonContainer, singletonKey } from 'safer-singletons';
import { layers, serviceClass, serving, type Session } from './layers.js';

const SessionKey = singletonKey<Session>('Session');

async function application(count: number, perRequest: number, bindsSession: boolean) {
  const { services, controllerNeeds } = layers(count, perRequest);
  const container = new SingletonContainer();
  const keys = new Map<string, object | symbol>([['session', SessionKey]]);
  const declare = (type: NewableFunction, needs: string[]) => {
    needs.forEach((name, index) => decorate(inject(keys.get(name)), type, index));
    decorate(injectable(), type);
    return container.bind(type).toSelf();
  };

  if (bindsSession) container.bindSingleton(SessionKey).toData(() => ({ user: { id: -1 } }));
  for (const { name, needs } of services) {
    const type = serviceClass();
    keys.set(name, type);
    declare(type, needs).inSingletonScope();
  }
  class Controller extends serviceClass() {
    @fromSingleton(SessionKey, 'user.id') declare readonly userId: number;
  }
  declare(Controller, controllerNeeds);
  await bootstrap(container);
  for (const { name } of services) container.get(keys.get(name));
  return { container, Controller };
}

const requests =
  (make: 'createScope' | 'createChild', count: number, perRequest: number, bindsSession = true) =>
  async () => {
    const { container, Controller } = await application(count, perRequest, bindsSession);
    return serving(async (session) => {
      const scope = container[make]().override(SessionKey, session);
      const { userId } = scope.get(Controller);
      await scope.dispose();
      return userId;
    });
  };

export default {
  scope: requests('createScope', 200, 0),
  scopeUnbound: requests('createScope', 200, 0, false),
  child: requests('createChild', 200, 0),
  scopeAmong20: requests('createScope', 20, 0),
  scopeAmong2000: requests('createScope', 2000, 0),
  childAmong20: requests('createChild', 20, 0),
  childAmong2000: requests('createChild', 2000, 0),
  scopeRebuilding: requests('createScope', 200, 3),
  childRebuilding: requests('createChild', 200, 3),
};
