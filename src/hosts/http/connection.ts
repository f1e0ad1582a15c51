import type { Server } from 'node:http';
import type { Socket } from 'node:net';
import { afterCall } from './wrap.js';

/** A response that is not over yet, as its connection sees it. */
export interface OpenResponse {
  /** Whether the handler has begun to answer, and has not finished. */
  readonly isHalfWritten: boolean;
  nothingMoreToSend(): void;
  handlerIsDone(): void;
}

const openResponses = new WeakMap<Socket, Set<OpenResponse>>();

/**
 * Gives the open responses of an HTTP/1 connection. Those that are added to the set are told when the connection is
 * gone. Node tells only the response that is being sent, and not those of pipelined requests that wait behind it.
 */
export function openResponsesOf(socket: Socket): Set<OpenResponse> {
  let responses = openResponses.get(socket);
  if (!responses) {
    openResponses.set(socket, (responses = new Set()));
    watch(socket, responses);
  }
  return responses;
}

/**
 * When a handler throws after its first byte, Express destroys the socket and never ends the response. So a socket that
 * the application destroys means that the handler is done. A hang-up, a time-out and `closeAllConnections()` destroy
 * the socket too, but under a handler that is still at work, and so they must not count.
 */
function watch(socket: Socket & { server?: Server }, responses: Set<OpenResponse>): void {
  const cuts = cutsBy(socket.server);
  const earlierCuts = cuts.count;
  let isTimedOut = false;

  function destroyedByApplication(): void {
    const suspects = [...responses].filter((response) => response.isHalfWritten);
    // Of several pipelined requests we cannot tell which one threw, and the others still need their services.
    if (suspects.length === 1) suspects[0]!.handlerIsDone();
  }

  // A handler can also throw after the connection has gone, and Express then destroys the socket again.
  const watchForDestroy = (): void => afterCall(socket, 'destroy', destroyedByApplication);
  if (socket.destroyed) return watchForDestroy();

  // Whichever listener destroys the socket at a time-out has run by the next tick. The application may also keep it open.
  socket.on('timeout', () => process.nextTick(() => (isTimedOut = socket.destroyed)));
  socket.on('close', () => {
    for (const response of responses) response.nothingMoreToSend();
    const hasClientLeft = socket.readableEnded || socket.errored;
    if (!hasClientLeft && !isTimedOut && cuts.count === earlierCuts) destroyedByApplication();
    watchForDestroy();
  });
}

const cutsByServer = new WeakMap<Server, { count: number }>();

/** Counts a server's calls of `closeAllConnections()`, which leaves no mark on the sockets that it destroys. */
function cutsBy(server: Server | undefined): { count: number } {
  const known = server && cutsByServer.get(server);
  if (known) return known;
  const cuts = { count: 0 };
  if (server) {
    cutsByServer.set(server, cuts);
    afterCall(server, 'closeAllConnections', () => cuts.count++);
  }
  return cuts;
}
