import { Container, inject, InjectionToken } from '@needle-di/core';
import { eight, settings, warm, type Settings } from './model.js';

const SettingsKey = new InjectionToken<Settings>('Settings');
const container = new Container().bind({ provide: SettingsKey, useValue: settings() });
warm((level) => {
  class Other {
    readonly settings = inject(SettingsKey);
  }
  container.bind(Other);
  return () => container.get(Other).settings.levels[level];
});
const containers = eight(() => container);

export default {
  read: () => ({ op: (i: number) => containers[i & 7].get(SettingsKey).limits.maxSize }),
};
