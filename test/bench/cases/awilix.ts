import { asClass, asValue, createContainer } from 'awilix';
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

export default {
  read: () => ({ op: (i: number) => containers[i & 7].resolve('settings').limits.maxSize }),
  child() {
    const other = settings();
    const scope = () => container.createScope().register('settings', asValue(other));
    return { op: () => scope().resolve('reader').settings.limits.maxSize, pause: true };
  },
};
