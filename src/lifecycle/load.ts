import { inContext, refusal } from '../errors.js';
import { nameOf } from '../keys/key.js';
import { awaitable, isProtected } from '../readonly/index.js';
import { isObject, type Members, type Method } from '../readonly/kinds.js';
import { withArguments } from '../resolution/construct.js';
import { prepare } from '../resolution/plans.js';
import { ambient, buildFor, isAsyncFunction, scopeFor, within, withinAsync } from '../scopes/active.js';
import { claim } from '../scopes/owners.js';
import type { Loaded, Singleton } from '../scopes/records.js';
import type { ContainerState } from '../scopes/state.js';
import { ASYNC_DISPOSE, DISPOSE } from '../symbols.js';

/** Runs one singleton's factory, and protects the result. */
export async function load(singleton: Singleton, container: ContainerState): Promise<Loaded> {
  const { key, kind, create, inject, sharing } = singleton;
  const loaded: Loaded = {
    holder: container,
    used: undefined,
    fields: undefined,
    holds: undefined,
    finished: Infinity,
    stage: 'open',
  };
  const build = buildFor(container, singleton, loaded);
  let injected: unknown[] = [];
  const call = (): unknown => {
    const plans = inject.map((each) => prepare(container, each));
    return withArguments(plans, (values) => awaitable(create(...(injected = values))))(build);
  };

  try {
    let made: unknown;
    try {
      made = await (mustFollow(singleton, container) ? withinAsync(build, call, true) : within(build, call));
    } catch (error) {
      const cause = inContext(error, `${nameOf(key)} injects a service`);
      throw refusal('LOAD_FAILED', 'its factory failed', fixFor(cause), { cause });
    }
    if (kind === 'service' && isObject(made)) {
      const service = made;
      // A service that the factory only passed on is for its maker to close.
      const isPassedOn = isProtected(service) || injected.includes(service);
      loaded.close = (): unknown =>
        singleton.dispose ? singleton.dispose(service) : isPassedOn || closeByItself(service);
      claim(service, build);
    }
    loaded.value = sharing.protectLoaded(made, key);
    return loaded;
  } catch (error) {
    await loaded.close?.();
    throw inContext(error, `${nameOf(key)} was being loaded`);
  }
}

function closeByItself(service: Members): unknown {
  const closer = [ASYNC_DISPOSE, DISPOSE, 'dispose'].find((name) => typeof service[name] === 'function');
  return closer && (service[closer] as Method)();
}

/** Only our own messages are repeated: any other might hold a secret. */
function fixFor(cause: unknown): string {
  const isOurs = isObject(cause) && (cause.name === 'ConfigError' || cause.name === 'SingletonError');
  return isOurs ? `${cause.message}`.replace(/\.$/, '') : "Mend this error's cause, then start again";
}

/** Whether reads after an `await` in a factory need our help to find its container. */
function mustFollow({ create, inject }: Singleton, container: ContainerState): boolean {
  const elsewhere = (scopeFor(undefined) ?? container) !== container;
  return Boolean(
    ambient.storage || container.parent || elsewhere || (inject.length && isAsyncFunction(create)),
  );
}
