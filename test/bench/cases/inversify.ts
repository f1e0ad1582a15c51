import { Container, inject, injectable } from 'inversify';
import { bindGraph } from './graph.js';
import { Counter, eight, keep, settings, warm, type Settings } from './model.js';

const SettingsKey = Symbol('Settings');

@injectable()
class Reader {
  constructor(@inject(SettingsKey) readonly settings: Settings) {}
}

const container = new Container();
container.bind(SettingsKey).toConstantValue(settings());
container.bind(Counter).toConstantValue(new Counter());
container.bind(Reader).toSelf();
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
  child() {
    const other = settings();
    const op = () => {
      const child = new Container({ parent: container });
      child.bind(SettingsKey).toConstantValue(other);
      return child.get(Reader).settings.limits.maxSize;
    };
    return { op, pause: true };
  },
};
