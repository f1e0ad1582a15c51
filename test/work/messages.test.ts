// The whole text of the errors and warnings of lifetimes and of work. The tests beside this one check when each comes.
import { readSingleton, SingletonContainer, withOverrides } from 'safer-singletons';
import { createTestContainer } from 'safer-singletons/testing';
import { injecting, rejection, warningsOf } from '../support.js';
import {
  as,
  Cache,
  Db,
  Mailer,
  never,
  nothing,
  on,
  openShop,
  Pool,
  Repo,
  Session,
  Settings,
  shop,
  Unit,
} from '../wiring.js';

const empty = () => ({});

/** Starts a container that has one service with these options. */
function starting(options, startOptions?) {
  const container = new SingletonContainer();
  container.bindSingleton('Queue').toService(() => ({ add() {} }), options);
  return container.start(startOptions);
}

function captive() {
  const { container } = shop();
  container.bind('Audit').to(injecting(Session));
  container.bindSingleton('Limiter').to(injecting('Audit'));
  return container;
}

const errors: Record<string, (container) => unknown> = {
  'a scoped service outside a scope': (it) => it.get(Cache),
  'an input outside a scope': (it) => it.run(() => readSingleton(Session)),
  'an input that is not set': (it) => it.createScope().get(Unit),
  'an async scoped service that is not ready': (it) => {
    const child = it.createChild();
    child.bindScoped('Profile').toData(never);
    return child.createScope().get('Profile');
  },
  'scoped services that inject each other': (it) => {
    const child = it.createChild();
    child.bindScoped('Users').to(injecting('Orders'));
    child.bindScoped('Orders').to(injecting('Users'));
    return child.createScope().get('Users');
  },
  'an override of what a scoped service has injected': (it) =>
    it.withScope(as('ann'), (job) => (job.get(Unit), as('bob')(job))),
  'a captive key, for start': () => captive().start(),
  'a captive key, for verify': () => captive().verify(),
  'an unbound injection, for verify': (it) => (
    it.bind('Report').to(injecting('Absent')),
    it.verify({ injections: true })
  ),
  "an overlay's override of a service": (it) =>
    it.run(() => withOverrides((scope) => scope.override(Mailer, {}), nothing)),
  'a transaction in a scope made by hand': (it) =>
    it.withScope(as('ann'), (job) => {
      const unit = job.get(Unit);
      return on('tx')(it.createScope()).run(() => unit.save());
    }),
  'a forwarding object after its job': async (it) =>
    (await it.withScope(as('ann'), (job) => job.get(Unit))).save(),
  'withOverrides with no container': () => withOverrides(nothing, nothing),
  'withScope with one function': (it) => it.withScope(nothing),
  'withOverrides with one function': () => (withOverrides as any)(nothing),
  'withScope after dispose': (it) => it.dispose().then(() => it.withScope(nothing, nothing)),
  'toSelf for a key that is no class': (it) => it.createChild().bindScoped('Report').toSelf(),
  'to with no class': (it) => it.createChild().bindScoped('Report').to(undefined),
  'followScope with no facade': () => starting({ followScope: true, facade: false }),
  'callbacks with no facade': () => starting({ callbacks: ['add'], facade: false }),
  'callbacks that are no list': () => starting({ callbacks: 'add' }),
  'callbacks that name no method': () => starting({ callbacks: ['ad'] }),
  'an onStart that fails': () => starting({ onStart: () => Promise.reject(new Error('secret')) }),
  'an onStart that hangs': () => {
    const controller = new AbortController();
    return starting({ onStart: () => (controller.abort(), never()) }, { signal: controller.signal });
  },
  'a singleton that a test has not loaded': () => createTestContainer(shop().container).get(Pool),
  'loadSingletons on a root': (it) => it.loadSingletons(),
  'loadSingletons of an unbound key': (it) => it.createScope().loadSingletons('Absent'),
  'a drain that gives up': async (it) => {
    void it.withScope(nothing, never);
    throw (await rejection(it.dispose({ drain: true, signal: AbortSignal.abort() }))).errors[0];
  },
};

test.each(Object.keys(errors))('the error for %s', async (name) => {
  const { container } = await openShop();
  const error = await rejection((async () => errors[name](container))());
  expect(`${error.code ?? error.name}: ${error.message}`).toMatchSnapshot();
});

const warnings: Record<string, (container) => unknown> = {
  'a job that copies a shared service': (it) => {
    it.bind('Limiter').to(injecting(Mailer)).inSingletonScope();
    return it.withScope(
      (scope) => scope.override(Mailer, { send() {} }),
      (job) => job.get('Limiter'),
    );
  },
  "a child's start that loads nothing": (it) => it.createChild().override(Settings, 'url', 'test').start(),
  'a misspelt option of dispose': (it) => it.dispose({ drian: true }),
  'a misspelt option of verify': (it) => it.verify({ injection: true }),
  'a misspelt option of toInput': (it) => it.createChild().bindScoped(Db).toInput({ fascade: false }),
  'an inject list for a class': (it) =>
    it
      .createChild()
      .bindScoped(Repo)
      .to(injecting(), { inject: [Db] }),
  'a misspelt option of a scoped service': (it) =>
    it.createChild().bindScoped(Repo).toService(empty, { follow: true }),
};

test.each(Object.keys(warnings))('the warning for %s', async (name) => {
  const { container } = await openShop();
  const given = await warningsOf(() => warnings[name](container));
  expect(given).toHaveLength(1);
  expect(given[0]).toMatchSnapshot();
});
