import { asClass, asFunction, asValue, createContainer } from 'awilix';
import { layers, serviceClass, serving } from './layers.js';
import { eight, settings, warm, type Settings } from './model.js';

const readerClass = () =>
  class {
    readonly settings: Settings;
    constructor(cradle: { settings: Settings }) {
      this.settings = cradle.settings;
    }
  };

const container = createContainer().register({
  settings: asValue(settings()),
  reader: asClass(readerClass()),
});
warm((level) => {
  const name = `other${level}`;
  container.register(name, asClass(readerClass()));
  return () => container.resolve<{ settings: Settings }>(name).settings.levels[level];
});
const containers = eight(() => container);

const requests = (perRequest: number) => () => {
  const { services, controllerNeeds } = layers(200, perRequest);
  const root = createContainer();
  const resolver = (needs: string[]) => {
    const Service = serviceClass();
    return asFunction((cradle) => new Service(...needs.map((name) => cradle[name])));
  };
  root.register('session', asValue({ user: { id: -1 } }));
  for (const { name, needs, isPerRequest } of services)
    root.register(name, isPerRequest ? resolver(needs).scoped() : resolver(needs).singleton());
  root.register('controller', resolver([...controllerNeeds, 'session']));
  for (const { name } of services) root.resolve(name);

  return serving(async (session) => {
    const scope = root.createScope().register('session', asValue(session));
    const { id } = scope.resolve('controller').parts[5].user;
    await scope.dispose();
    return id;
  });
};

export default {
  read: () => ({ op: (i: number) => containers[i & 7].resolve('settings').limits.maxSize }),
  request: requests(0),
  rebuilding: requests(3),
};
