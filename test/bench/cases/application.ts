import { injectable } from 'inversify';
import { bootstrap, fromSingleton, SingletonContainer, singletonKey } from 'safer-singletons';
import { Counter, settings, warm, type Settings } from './model.js';

export const SettingsKey = singletonKey<Settings>('Settings');
export const CounterKey = singletonKey<Counter>('Counter');

@injectable()
export class Reader {
  @fromSingleton(SettingsKey, 'limits.maxSize') declare readonly maxSize: number;
  @fromSingleton(CounterKey) declare readonly counter: Counter;
}

/** A bootstrapped container that has resolved and read twenty other decorated classes. */
export async function application() {
  const container = new SingletonContainer();
  container.bindSingleton(SettingsKey).toData(() => settings());
  container.bindSingleton(CounterKey).toService(() => new Counter());
  const services = settings().levels.map((level) => {
    const key = singletonKey<{ next(): number }>(`Service${level}`);
    container.bindSingleton(key).toService(() => ({ [`member${level}`]: level, next: () => level }));
    return key;
  });
  container.bind(Reader).toSelf();
  await bootstrap(container);

  warm((level) => {
    @injectable()
    class Other {
      @fromSingleton(SettingsKey, ['levels', level]) declare readonly level: number;
      @fromSingleton(services[level]) declare readonly service: { next(): number };
    }
    container.bind(Other).toSelf();
    const [resolved, made] = [container.get(Other), new Other()];
    return () => Math.max(resolved.level, made.service.next(), container.get(Other).level);
  });
  return container;
}
