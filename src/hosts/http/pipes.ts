import type { Readable } from 'node:stream';

/**
 * Calls back if a stream that has just been piped is meant to end its destination, and not if it has `{ end: false }`.
 *
 * The 'pipe' event does not pass that option on. What shows it is the name of the listener that Node has just added to
 * the source's 'end' event. `pipe` adds `onend` to end the destination, and otherwise `unpipe`.
 */
export function ifPipeWillEnd(source: Readable, callback: () => void): void {
  // A source that is used up gets no listener. If it is to end the destination, it does so in the next tick.
  if (source.readableEnded) return;
  const newestFirst = (): string[] => (source.listeners?.('end') ?? []).map(({ name }) => name).reverse();
  const [last, beforeLast] = newestFirst();
  // An old-style `Stream` adds `onend` or nothing, and then `cleanup`.
  if (last === 'cleanup' ? beforeLast === 'onend' : last !== 'unpipe') callback();
  // `stream.pipeline` always pipes with `{ end: false }`. To end the destination, it goes on to add `endFn`.
  else void Promise.resolve().then(() => newestFirst().includes('endFn') && callback());
}
