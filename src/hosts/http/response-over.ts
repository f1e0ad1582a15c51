import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { wrap, type WithMethod } from './wrap.js';

/**
 * Calls back once, when the handler is done with a response and nothing more of it will be sent. Node has no such
 * event: 'finish' never comes after a hang-up, and 'close' then comes while the handler is still at work.
 */
export function whenOver(request: IncomingMessage, response: ServerResponse, callback: () => void): void {
  // Node takes the socket from a request whose body was given up on.
  const socket: Socket | null = request.socket;
  let isHandled = response.writableEnded;
  let isClosed = false;

  function handled(): void {
    if (isHandled) return;
    isHandled = true;
    if (isClosed) callback();
  }

  function closed(): void {
    if (isClosed) return;
    isClosed = true;
    if (isHandled) callback();
    // An HTTP/2 socket serves other requests too, so it tells nothing of this one.
    else if (socket && request.httpVersionMajor === 1) whenCutByServer(socket, cut);
  }

  /** This is how Express ends a response whose handler threw after its first byte. */
  function cut(): void {
    if (response.headersSent) handled();
  }

  afterCall(response, 'end', handled);
  afterCall(response, 'destroy', () => {
    // At a hang-up Node 24 itself destroys the responses that wait their turn, just before we hear of it.
    const isByNode = !response.socket && socket?.destroyed && !isClosed;
    if (!isByNode) handled();
  });
  // A handler that pipes leaves the end to the stream, which never calls it after a hang-up.
  response.on('pipe', handled);
  response.on('finish', closed);
  response.on('close', closed);
  if (response.destroyed || socket?.destroyed) closed();
  else if (socket && !response.socket) closeWithSocket(response, socket, closed);
}

/** Calls back now if it was the server that closed a socket, and otherwise if the server tries to later. */
function whenCutByServer(socket: Socket, callback: () => void): void {
  if (socket.readableEnded || socket.errored) afterCall(socket, 'destroy', callback);
  else callback();
}

function afterCall<Name extends string>(
  object: WithMethod<NoInfer<Name>>,
  name: Name,
  callback: () => void,
): void {
  wrap(object, name, (call) => {
    const result = call();
    callback();
    return result;
  });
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
