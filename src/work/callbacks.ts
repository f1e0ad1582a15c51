import {
  ambient,
  currentBuild,
  currentDisposer,
  currentFrame,
  enter,
  NO_FRAME,
  type Frame,
} from '../context/frames.js';
import type { Method } from '../readonly/kinds.js';

/**
 * Calls a method that the `callbacks` option lists. A queue starts a task from whichever task has just ended, so left alone
 * the task would read that one's values. Here the method runs outside any scope, and each function that it is given runs in
 * the scope of the caller.
 */
export function callOutsideScope(method: Method, self: unknown, args: unknown[]): unknown {
  const frame = callersFrame();
  const handler: ProxyHandler<Method> = {
    apply: (callback, receiver, values) => enter(frame, () => Reflect.apply(callback, receiver, values)),
    // By this member Node's emitters know the function inside a wrapper, so `off` with the caller's function still works.
    get: (callback, name) =>
      name === 'listener' && !(name in callback) ? callback : Reflect.get(callback, name),
  };
  const inCallersScope = (value: unknown): unknown => (isFunction(value) ? new Proxy(value, handler) : value);
  // A method such as `addAll` takes its tasks in a list.
  const given = args.map((each) =>
    Array.isArray(each) && each.some(isFunction) ? each.map(inCallersScope) : inCallersScope(each),
  );
  return enter(NO_FRAME, () => Reflect.apply(method, self, given));
}

function isFunction(value: unknown): value is Method {
  return typeof value === 'function';
}

function callersFrame(): Frame {
  const frame = currentFrame();
  const build = currentBuild();
  // A frame drops its build when that ends, so it can be kept. A build that is only on the call stack would never be dropped.
  if (frame && build === frame.build && (frame.scope ?? build)) return frame;
  return {
    scope: build?.scope ?? ambient.findTestContainer?.(),
    build: undefined,
    closing: currentDisposer(),
  };
}
