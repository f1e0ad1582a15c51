import { ambient, currentDisposer, currentFrame, enter, NO_FRAME, type Frame } from '../context/frames.js';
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
  };
  const given = args.map((each) => (typeof each === 'function' ? new Proxy(each as Method, handler) : each));
  return enter(NO_FRAME, () => Reflect.apply(method, self, given));
}

function callersFrame(): Frame {
  const frame = currentFrame();
  if (frame?.scope && (!ambient.build || ambient.build === frame.build)) return frame;
  if (frame?.build && frame.build === (ambient.build ?? frame.build)) return frame;
  return {
    scope: ambient.build?.scope ?? ambient.findTestContainer?.(),
    build: undefined,
    closing: currentDisposer(),
  };
}
