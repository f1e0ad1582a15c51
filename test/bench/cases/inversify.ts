import { Container, decorate, inject, injectable } from 'inversify';
import { bindGraph } from './graph.js';
import { layers, serviceClass, serving } from './layers.js';
import { Counter, eight, keep, settings, warm, type Settings } from './model.js';

const SettingsKey = Symbol('Settings');

const container = new Container();
container.bind(SettingsKey).toConstantValue(settings());
container.bind(Counter).toConstantValue(new Counter());
warm((level) => {
  @injectable()
  class Other {
    constructor(@inject(SettingsKey) readonly settings: Settings) {}
  }
  container.bind(Other).toSelf();
  return () => container.get(Other).settings.levels[level];
});
const containers = eight(() => container);

export default {
  read: () => ({ op: (i: number) => containers[i & 7].get<Settings>(SettingsKey).limits.maxSize }),
  call: () => ({ op: (i: number) => 7 | containers[i & 7].get(Counter).next() }),
  graph() {
    const root = bindGraph(container);
    return { op: (i: number) => keep(container.get(root), i) };
  },
  empty: () => serving(async ({ user }) => keep(new Container(), 0) && user.id),
  request() {
    const { services, controllerNeeds } = layers(200, 0);
    const bind = (key: string, needs: string[]) => {
      const Service = serviceClass();
      needs.forEach((name, index) => decorate(inject(name), Service, index));
      return container.bind(key).to(Service);
    };
    for (const { name, needs } of services) bind(name, needs).inSingletonScope();
    bind('controller', [...controllerNeeds, 'session']);
    for (const { name } of services) container.get(name);

    return serving(async (session) => {
      const child = new Container({ parent: container });
      child.bind('session').toConstantValue(session);
      return child.get('controller').parts[5].user.id;
    });
  },
};
