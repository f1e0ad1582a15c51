import { createInjector } from 'typed-inject';
import { eight, settings, warm } from './model.js';

const injector = createInjector().provideValue('settings', settings());
warm((level) => {
  class Other {
    static inject = ['settings'] as const;
    constructor(readonly shared: ReturnType<typeof settings>) {}
  }
  const provider = injector.provideClass('other', Other);
  return () => provider.resolve('other').shared.levels[level];
});
const injectors = eight(() => injector);

export default {
  read: () => ({ op: (i: number) => injectors[i & 7].resolve('settings').limits.maxSize }),
};
