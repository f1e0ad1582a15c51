// A small service written with the two binders, and the checks that the tests of lifetimes and of work share.
import { jest } from '@jest/globals';
import { fromSingleton, SingletonContainer, SingletonError, singletonKey } from 'safer-singletons';
import { tick } from './support.js';

export const [Settings, Pool, Db, Repo, Mailer, Session, Unit, Cache] =
  'Settings Pool Db Repo Mailer Session Unit Cache'.split(' ').map((name) => singletonKey<any>(name));

/** A pool or a transaction. A query answers with its name, so a test can see where the query went. */
export const connection = (name) => ({ name, query: () => name });

/**
 * Pool, Db, Repo and Mailer are singletons, and Db follows the scope. Session is an input. Unit and Cache are scoped,
 * and only Unit injects Session. `closed` lists what has closed, in order.
 */
export function shop() {
  const closed: string[] = [];
  const container = new SingletonContainer();
  container.bindSingleton(Settings).toData(() => ({ url: 'pool', locale: 'en' }));
  container.bindSingleton(Pool).toService(({ url }) => connection(url), {
    inject: [Settings],
    dispose: ({ name }) => closed.push(name),
  });
  container.bindSingleton(Db).toService((pool) => pool, { inject: [Pool], followScope: true });
  container.bindSingleton(Repo).toService((db) => ({ save: () => db.query() }), { inject: [Db] });
  container.bindSingleton(Mailer).toService(() => ({ send: () => 'sent' }));
  container.bindScoped(Session).toInput();
  container.bindScoped(Unit).toService((session, db) => ({ user: session.user, save: () => db.query() }), {
    inject: [Session, Db],
    dispose: ({ user }) => tick().then(() => closed.push(`unit of ${user}`)),
  });
  container.bindScoped(Cache).toService(() => new Map(), { dispose: () => closed.push('cache') });
  return { container, closed };
}

export async function openShop() {
  const made = shop();
  await made.container.start();
  return made;
}

/** Set-ups for `withScope` and `withOverrides`. */
export const as = (user) => (scope) => scope.override(Session, { user });
export const on = (name) => (scope) => scope.override(Db, connection(name));
export const inFrench = (scope) => scope.override(Settings, 'locale', 'fr');
export const nothing = () => {};

export const never = () => new Promise<any>(() => {});

/** Binds the singleton `server`, whose factory rejects with `error` the first `times` times. */
export function failing(
  container,
  inject: unknown[] = [],
  { times = Infinity, error = new Error('down') as unknown } = {},
) {
  container.bindSingleton('server').toService(() => (times-- > 0 ? Promise.reject(error) : {}), { inject });
}

/** A class whose field `value` reads the key. */
export function reading(key, path?) {
  class Reader {
    declare readonly value: any;
  }
  (fromSingleton<any, any>(key, path) as any)(Reader.prototype, 'value');
  return Reader;
}

/** What `work` gives, or the code of the error that it throws or rejects with. */
export async function outcomeOf(work) {
  try {
    return await work();
  } catch (error: any) {
    return error.code ?? error;
  }
}

/** Checks an error's code, that its message has the three parts of all of ours, and that it holds each of the words. */
export function expectFault(error, code, ...words: (string | RegExp)[]) {
  expect(error).toBeInstanceOf(SingletonError);
  expect(`${error.code}: ${error.message}`).toMatch(new RegExp(`^${code}: .+, but .+\\. \\S.+\\.$`, 's'));
  for (const word of words) expect(error.message).toMatch(word);
}

/** Whether a promise is still pending after a few turns of the event loop. */
export async function isPending(promise) {
  let pending = true;
  promise.finally(() => (pending = false)).catch(() => {});
  for (let turn = 0; turn < 5; turn++) await tick();
  return pending;
}

/**
 * Runs `work` while the library's own short waits, such as a failed start's for its factories, stand still. Calling
 * `elapse` ends the waits that have begun.
 */
export async function withHeldWaits(work: (elapse: () => Promise<void>) => Promise<unknown>) {
  const held: (() => void)[] = [];
  const { waitAsync } = Atomics as any;
  const waits = jest
    .spyOn(Atomics as any, 'waitAsync')
    .mockImplementation((...args: any[]) =>
      args[3] > 1 ? { value: new Promise<void>((resolve) => held.push(resolve)) } : waitAsync(...args),
    );
  const elapse = async () => {
    await tick();
    for (const end of held.splice(0)) end();
    await tick();
  };
  try {
    await work(elapse);
  } finally {
    waits.mockRestore();
    await elapse();
  }
}
