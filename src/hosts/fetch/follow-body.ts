import type { Scope } from '../../container/scope.js';

/**
 * How long a cancelled stream may go on using the scope's services to clean up. Without a limit, a generator that
 * waits for a scoped subscription would never be done: the subscription ends only when the scope closes it.
 */
const CANCEL_MS = 500;

/** Gives a response like this one, whose body is read in the scope. Calls `close` once, when that body is over. */
export function followBody(
  request: Request,
  response: Response,
  scope: Scope,
  close: () => Promise<void>,
): Response | Promise<Response> {
  const reader = response.body!.getReader();
  // Deno always cancels a body that it drops. Its signal aborts after a success too, and warns whoever looks at it.
  const signal = 'Deno' in globalThis ? undefined : request.signal;
  let controller: ReadableStreamDefaultController;
  let closing: Promise<void> | undefined;
  let isCancelled = false;

  function end(cleanUp?: () => Promise<unknown>): Promise<void> {
    signal?.removeEventListener('abort', abort);
    return (closing ??= Promise.resolve(cleanUp?.()).then(close));
  }

  function cancel(reason?: unknown): Promise<void> {
    isCancelled = true;
    return end(() =>
      atMost(
        CANCEL_MS,
        scope.run(() => reader.cancel(reason)),
      ),
    );
  }

  /** Once its client has gone, a server may drop the body without reading or cancelling it. */
  function abort(): void {
    controller.error(signal!.reason);
    void cancel(signal!.reason);
  }

  async function pull(): Promise<void> {
    const chunk = await scope
      .run(() => reader.read())
      .catch((error) => end().then(() => Promise.reject(error)));
    if (!chunk.done) return controller.enqueue(chunk.value);
    // Before the server sees the end, because a worker or a serverless function may be stopped right after it.
    await end();
    if (!isCancelled) controller.close();
  }

  // Servers drop the body of an answer to HEAD, too.
  if (request.method === 'HEAD') return cancel().then(() => new Response(null, response));

  // With no queue of its own, this stream asks for a chunk only when the server does.
  const body = new ReadableStream(
    { start: (given) => void (controller = given), pull, cancel, ...lengthForWorkerd(response.headers) },
    { highWaterMark: 0 },
  );
  const followed = new Response(body, response);
  // The body may fail while a slow client keeps the server from reading.
  reader.closed.catch(() => end());
  if (signal?.aborted) abort();
  else signal?.addEventListener('abort', abort);
  return followed;
}

/** workerd drops Content-Length unless the stream states it too. The length of an encoded body is not the stream's. */
function lengthForWorkerd(headers: Headers): { expectedLength?: number } {
  const length = headers.get('content-length') ?? '';
  return /^\d+$/.test(length) && !headers.has('content-encoding') ? { expectedLength: Number(length) } : {};
}

/** Waits until a promise settles either way, but no longer than `ms`. */
function atMost(ms: number, promise: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(done, ms);
    function done(): void {
      clearTimeout(timer);
      resolve();
    }
    promise.then(done, done);
  });
}
