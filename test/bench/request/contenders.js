// Each contender sets the application up as its own manual advises, and gives a function that serves one request.
import { AsyncLocalStorage } from 'node:async_hooks';
import { CONFIG, handle, Log, ownServices, sharedServices } from './application.js';

const shared = sharedServices(200);

/** What a library with no fields needs for code that reads the request under way. */
function currentOf(storage) {
  return {
    get userId() {
      return storage.getStore().resolve('session').user.id;
    },
    get log() {
      return storage.getStore().resolve('log');
    },
    get rows() {
      return storage.getStore().resolve('config').limits.rows;
    },
  };
}

const configWith = (rows) => ({ ...CONFIG, limits: { ...CONFIG.limits, rows } });

async function awilix() {
  const { asClass, asValue, createContainer } = await import('awilix');
  const container = createContainer({ strict: true, injectionMode: 'CLASSIC' });
  container.register({ config: asValue(CONFIG), language: asValue('en') });
  for (const { name, type } of shared) container.register(name, asClass(type).singleton());
  for (const { name, type } of ownServices) {
    const resolver = asClass(type).scoped();
    container.register(name, type.prototype.dispose ? resolver.disposer((it) => it.dispose()) : resolver);
  }
  const storage = new AsyncLocalStorage();
  const current = currentOf(storage);
  return async (request) => {
    const scope = container.createScope();
    scope.register('session', asValue(request.session)).register('log', asValue(request.log));
    if (request.rows) scope.register('config', asValue(configWith(request.rows)));
    if (request.language) scope.register('language', asValue(request.language));
    await storage.run(scope, () => handle(request, scope.resolve('controller'), current));
    await scope.dispose();
  };
}

async function tsyringe() {
  await import('reflect-metadata');
  const { container, injectable, Lifecycle } = await import('tsyringe');
  container.register('config', { useValue: CONFIG }).register('language', { useValue: 'en' });
  const tokens = { session: 'session' };
  const add = ({ name, needs, type }, lifecycle) => {
    Reflect.defineMetadata(
      'design:paramtypes',
      needs.map((each) => tokens[each]),
      type,
    );
    injectable()(type);
    container.register((tokens[name] = type), type, { lifecycle });
  };
  for (const each of shared) add(each, Lifecycle.Singleton);
  for (const each of ownServices) add(each, Lifecycle.ContainerScoped);
  const storage = new AsyncLocalStorage();
  const current = currentOf(storage);
  return async (request) => {
    const scope = container.createChildContainer();
    scope.register('session', { useValue: request.session }).register('log', { useValue: request.log });
    if (request.rows) scope.register('config', { useValue: configWith(request.rows) });
    if (request.language) scope.register('language', { useValue: request.language });
    await storage.run(scope, () => handle(request, scope.resolve(tokens.controller), current));
    await scope.dispose();
  };
}

/** `bind` says how the services are bound. */
async function ours(bind) {
  const { decorate, inject, injectable } = await import('inversify');
  const { bootstrap, defineField, SingletonContainer, singletonKey } = await import('safer-singletons');
  const [Session, Logger, Config, Language] = ['Session', 'Logger', 'Config', 'Language'].map((it) =>
    singletonKey(it),
  );
  const keys = { session: Session };
  for (const { name, needs, type } of [...shared, ...ownServices]) {
    needs.forEach((each, index) => decorate(inject(keys[each]), type, index));
    decorate(injectable(), (keys[name] = type));
  }
  const container = new SingletonContainer();
  container.bindSingleton(Config).toData(() => CONFIG);
  container.bindSingleton(Language).toData(() => 'en');
  container.bindSingleton(Logger).toService(() => new Log(0));
  bind(container, Session);
  await bootstrap(container);

  class Current {}
  defineField(Current, 'userId', Session, 'user.id');
  defineField(Current, 'log', Logger);
  defineField(Current, 'rows', Config, 'limits.rows');
  const current = new Current();
  const setUp = (scope, request) => {
    scope.override(Session, request.session).override(Logger, request.log);
    if (request.rows) scope.override(Config, 'limits.rows', request.rows);
    if (request.language) scope.override(Language, request.language);
    return scope;
  };
  return { container, setUp, work: (scope, request) => handle(request, scope.get(keys.controller), current) };
}

async function declared() {
  const { container, setUp, work } = await ours((container, Session) => {
    container.bindScoped(Session).toInput();
    for (const { type } of shared) container.bindSingleton(type).toSelf();
    for (const { type } of ownServices) container.bindScoped(type).toSelf();
  });
  return (request) =>
    container.withScope(
      (scope) => setUp(scope, request),
      (scope) => work(scope, request),
    );
}

async function inferred() {
  const { container, setUp, work } = await ours((container) => {
    for (const { type } of [...shared, ...ownServices]) {
      const binding = container.bind(type).toSelf().inSingletonScope();
      if (type.prototype.dispose) binding.onDeactivation((it) => it.dispose());
    }
  });
  return async (request) => {
    const scope = setUp(container.createScope(), request);
    await scope.run(() => work(scope, request));
    await scope.dispose();
  };
}

async function byHand() {
  const [UnitOfWork, Users, Files, Orders, Invoices, Editing, Billing, Controller] = ownServices.map(
    ({ type }) => type,
  );
  const storage = new AsyncLocalStorage();
  const current = currentOf(storage);
  const other = new shared[0].type();
  class Values {
    constructor({ session, log, rows }) {
      Object.assign(this, { session, log, config: rows ? configWith(rows) : CONFIG });
    }
    resolve(name) {
      return this[name];
    }
  }
  return async (request) => {
    const work = new UnitOfWork(request.session, other);
    const editing = new Editing(new Users(work, other), new Files(work, other), other);
    const billing = new Billing(new Orders(work, other), new Invoices(work, other), other);
    await storage.run(new Values(request), () =>
      handle(request, new Controller(editing, billing, other), current),
    );
    await work.dispose();
  };
}

export const contenders = { awilix, tsyringe, declared, inferred, byHand };
