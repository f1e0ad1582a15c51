import { fromSingleton } from 'safer-singletons';
import { application, SettingsKey } from './application.js';
import { keep } from './model.js';

// Compiled in both decorator modes.

await application();

export default {
  newAccessor() {
    class Five {
      @fromSingleton(SettingsKey, 'levels.0') accessor a!: unknown;
      @fromSingleton(SettingsKey, 'levels.1') accessor b!: unknown;
      @fromSingleton(SettingsKey, 'levels.2') accessor c!: unknown;
      @fromSingleton(SettingsKey, 'levels.3') accessor d!: unknown;
      @fromSingleton(SettingsKey, 'levels.4') accessor e!: unknown;
    }
    return { op: (i: number) => keep(new Five(), i) };
  },
  newField() {
    class Five {
      @fromSingleton(SettingsKey, 'levels.0') readonly a!: unknown;
      @fromSingleton(SettingsKey, 'levels.1') readonly b!: unknown;
      @fromSingleton(SettingsKey, 'levels.2') readonly c!: unknown;
      @fromSingleton(SettingsKey, 'levels.3') readonly d!: unknown;
      @fromSingleton(SettingsKey, 'levels.4') readonly e!: unknown;
    }
    return { op: (i: number) => keep(new Five(), i) };
  },
};
