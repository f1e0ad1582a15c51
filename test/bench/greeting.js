// The containers that the benchmarks of servers share. Each builds one service for a request, and closes it.
import { asFunction, asValue, createContainer } from 'awilix';
import { bootstrap, SingletonContainer, singletonKey } from 'safer-singletons';
import { closeGreeter, createGreeter, settings } from './requests.js';

export const [Session, Greeter] = [singletonKey('Session'), singletonKey('Greeter')];

export function startAwilix() {
  return createContainer({ strict: true }).register({
    settings: asValue(settings),
    greeter: asFunction((cradle) => createGreeter(cradle.settings, cradle.session))
      .scoped()
      .disposer(closeGreeter),
  });
}

export function startOurs() {
  const Settings = singletonKey('Settings');
  const container = new SingletonContainer();
  container.bindSingleton(Settings).toData(() => settings);
  container.bindScoped(Session).toInput();
  container
    .bindScoped(Greeter)
    .toService(createGreeter, { inject: [Settings, Session], dispose: closeGreeter });
  return bootstrap(container);
}
