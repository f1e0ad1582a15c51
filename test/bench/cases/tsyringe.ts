import 'reflect-metadata';
import { container, inject, injectable, Lifecycle } from 'tsyringe';
import { layers, serviceClass, serving } from './layers.js';
import { eight, settings, warm, type Settings } from './model.js';

function readerClass() {
  @injectable()
  class Reader {
    constructor(@inject('settings') readonly settings: Settings) {}
  }
  return Reader;
}

container.register('settings', { useValue: settings() });
warm((level) => {
  const Other = readerClass();
  return () => container.resolve(Other).settings.levels[level];
});
const containers = eight(() => container);

const requests = (perRequest: number) => () => {
  const { services, controllerNeeds } = layers(200, perRequest);
  const register = (token: string, needs: string[], lifecycle: Lifecycle) => {
    const Service = serviceClass();
    needs.forEach((name, index) => inject(name)(Service, undefined, index));
    injectable()(Service);
    container.register(token, { useClass: Service }, { lifecycle });
  };
  container.register('session', { useValue: { user: { id: -1 } } });
  for (const { name, needs, isPerRequest } of services)
    register(name, needs, isPerRequest ? Lifecycle.ContainerScoped : Lifecycle.Singleton);
  register('controller', [...controllerNeeds, 'session'], Lifecycle.Transient);
  for (const { name } of services) container.resolve(name);

  return serving(async (session) => {
    const child = container.createChildContainer().register('session', { useValue: session });
    const { id } = child.resolve('controller').parts[5].user;
    await child.dispose();
    return id;
  });
};

export default {
  read: () => ({ op: (i: number) => containers[i & 7].resolve<Settings>('settings').limits.maxSize }),
  request: requests(0),
  rebuilding: requests(3),
};
