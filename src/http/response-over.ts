import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { wrap } from './wrap.js';

/**
 * Calls back once, when the handler is done with a response and nothing more of it will be sent. Node has no such
 * event: 'finish' never comes after a hang-up, and 'close' then comes while the handler is still at work.
 */
export function whenOver(request: IncomingMessage, response: ServerResponse, callback: () => void): void {
  // Node takes the socket from a request whose body was given up on.
  const socket: Socket | null = request.socket;
  let isHandled = response.writableEnded;
  let isClosed = response.destroyed || socket?.destroyed;
  let isOver = false;

  function check(): void {
    if (isOver || !isHandled || !isClosed) return;
    isOver = true;
    callback();
  }

  function handled(): void {
    isHandled = true;
    check();
  }

  function closed(): void {
    isClosed = true;
    // This is how Express ends a response whose handler threw after its first byte.
    if (response.headersSent && socket && wasCutByServer(request, socket)) isHandled = true;
    check();
  }

  for (const name of ['end', 'destroy'] as const) {
    wrap(response, name, (call) => {
      const result = call();
      handled();
      return result;
    });
  }
  // A handler that pipes leaves the end to the stream, which never calls it after a hang-up.
  response.on('pipe', handled);
  response.on('finish', closed);
  response.on('close', closed);
  if (socket && !response.socket) closeWithSocket(response, socket, closed);
  check();
}

/** An HTTP/2 socket outlives a request that its client gives up, so it tells nothing. */
function wasCutByServer({ httpVersionMajor }: IncomingMessage, socket: Socket): boolean {
  return httpVersionMajor === 1 && !socket.readableEnded && !socket.errored;
}

/** One listener serves all the responses of a socket, since Node warns at the eleventh. */
const queues = new WeakMap<Socket, Set<() => void>>();

/** A pipelined response gets the socket only when its turn comes, and until then no event tells it of a hang-up. */
function closeWithSocket(response: ServerResponse, socket: Socket, closed: () => void): void {
  const queue = queues.get(socket) ?? new Set();
  if (!queues.has(socket)) {
    queues.set(socket, queue);
    socket.on('close', () => queue.forEach((each) => each()));
  }
  queue.add(closed);
  response.on('socket', () => queue.delete(closed));
}
