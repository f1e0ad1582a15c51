import { fault } from '../errors.js';
import { nameOf } from '../keys/key.js';
import { awaitable } from '../readonly/index.js';
import { isObject, type Method } from '../readonly/kinds.js';
import { isProtected } from '../readonly/mark.js';
import { ASYNC_DISPOSE, DISPOSE } from '../symbols.js';
import { ambient, isAsyncFunction, scopeFor, within, withinAsync, type Build } from './ambient.js';
import { after, all } from './construct.js';
import { saying } from './layers.js';
import { claim } from './ownership.js';
import { follow } from './resolve.js';
import type { Singleton } from './scope.js';

/** Runs one singleton's factory, and protects the result. */
export async function load(singleton: Singleton): Promise<NonNullable<Singleton['loaded']>> {
  const { key, scope, create, inject } = singleton;
  const what = `${nameOf(key)} was being loaded`;
  const build: Build = { scope, async: false, loading: singleton, learned: undefined, requests: undefined };
  let injected: unknown[] = [];
  const call = (): unknown => {
    const args = all(inject.map((each) => follow(scope.plan(each, what), build)));
    return after(args, build, (values: unknown[]) => awaitable(create(...(injected = values))));
  };

  let made: unknown;
  try {
    made = await (mustFollow(singleton) ? withinAsync(build, call, true) : within(build, call));
  } catch (cause) {
    throw fault('LOAD_FAILED', what, 'its factory failed', fixFor(cause), { cause });
  }

  const protect = (value: unknown): unknown =>
    saying(what, () => singleton.sharing.protectLoaded(value, key));
  if (singleton.kind === 'data' || !isObject(made)) return { value: protect(made) };
  // A service that the factory only passed on is for its maker to close.
  const passedOn = isProtected(made) || injected.includes(made);
  const service = made;
  const close = (): unknown => {
    if (singleton.dispose) return singleton.dispose(service);
    const closer = [ASYNC_DISPOSE, DISPOSE, 'dispose'].find(
      (name) => !passedOn && typeof service[name] === 'function',
    );
    return closer && (service[closer] as Method)();
  };
  try {
    return { value: protect(claim(service, build)), close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** Only our own messages are repeated: any other might hold a secret. */
function fixFor(cause: unknown): string {
  const isOurs = isObject(cause) && (cause.name === 'ConfigError' || cause.name === 'SingletonError');
  return isOurs ? `${cause.message}`.replace(/\.$/, '') : "Mend this error's cause, then start again";
}

/** Whether reads after an `await` in a factory need our help to find its container. */
function mustFollow({ scope, create, inject }: Singleton): boolean {
  const elsewhere = (scopeFor(undefined) ?? scope) !== scope;
  return Boolean(ambient.storage || scope.parent || elsewhere || (inject.length && isAsyncFunction(create)));
}
