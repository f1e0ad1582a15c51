import { eight, settings } from './model.js';

export default {
  read() {
    const shared = settings();
    const readers = eight(() => ({ settings: shared }));
    return { op: (i: number) => readers[i & 7].settings.limits.maxSize };
  },
};
