import 'reflect-metadata';
import { container, inject, injectable } from 'tsyringe';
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

export default {
  read: () => ({ op: (i: number) => containers[i & 7].resolve<Settings>('settings').limits.maxSize }),
  child() {
    const [Reader, other] = [readerClass(), settings()];
    const child = () => container.createChildContainer().register('settings', { useValue: other });
    return { op: () => child().resolve(Reader).settings.limits.maxSize, pause: true };
  },
};
