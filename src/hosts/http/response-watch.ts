import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { openResponsesOf, type OpenResponse } from './connection.js';
import { afterGrace } from './grace.js';
import { ifPipeWillEnd } from './pipes.js';
import { afterCall } from './wrap.js';

/**
 * Finds out when a response is over: its handler is done with it, and nothing more of it will be sent. Node has no such
 * event. After a hang-up 'finish' never comes, and 'close' comes while the handler is still at work.
 */
export class ResponseWatch implements OpenResponse {
  readonly #response: ServerResponse;
  readonly #onOver: () => void;
  /** The open responses of the same connection, this one among them. */
  readonly #neighbours: Set<OpenResponse> | undefined;
  /** The stream that the handler has left to end the response. After a hang-up it never will, so we do not wait. */
  #pipedSource: Readable | undefined;
  #isHandlerDone: boolean;
  #isSendingDone = false;
  #graceMs = Infinity;
  #cancelGrace: (() => void) | undefined;
  isOver = false;

  constructor(request: IncomingMessage, response: ServerResponse, onOver: () => void) {
    this.#response = response;
    this.#onOver = onOver;
    this.#isHandlerDone = response.writableEnded;
    // Node takes the socket away from a request whose body was given up on, and a mock may have none.
    const socket: Socket | null | undefined = request.socket;
    // An HTTP/2 connection serves other requests at the same time, so its end says nothing about this handler.
    if (request.httpVersionMajor === 1 && typeof socket?.on === 'function')
      this.#neighbours = openResponsesOf(socket).add(this);

    afterCall(response, 'end', () => this.handlerIsDone());
    afterCall(response, 'destroy', () => {
      // At a hang-up, Node 24 itself destroys the responses that wait their turn, just before the socket's 'close'.
      const isByNode = !response.socket && socket?.destroyed && !this.#isSendingDone;
      if (!isByNode) this.handlerIsDone();
    });
    response.on('pipe', (source) => ifPipeWillEnd(source, () => this.#piped(source)));
    const sendingIsDone = (): void => this.nothingMoreToSend();
    response.on('finish', sendingIsDone);
    response.on('close', sendingIsDone);
    if (response.destroyed || socket?.destroyed) sendingIsDone();
  }

  get isHalfWritten(): boolean {
    return this.#response.headersSent && !this.#isHandlerDone;
  }

  /** Waits no longer than this for the handler, once nothing more will be sent. The shortest time that is given holds. */
  limitWait(graceMs: number): void {
    if (graceMs >= this.#graceMs) return;
    this.#graceMs = graceMs;
    this.#check();
  }

  handlerIsDone(): void {
    if (this.#isHandlerDone) return;
    this.#isHandlerDone = true;
    // A real response is a stream. A mock sends nothing, and node-mocks-http's emits no event unless it is asked to.
    if (!('pipe' in this.#response)) this.#isSendingDone = true;
    this.#check();
  }

  nothingMoreToSend(): void {
    if (this.#isSendingDone) return;
    this.#isSendingDone = true;
    this.#check();
  }

  #piped(source: Readable): void {
    this.#pipedSource = source;
    // A handler that takes the stream away again means to go on by itself.
    this.#response.on('unpipe', (unpiped) => {
      if (unpiped === this.#pipedSource) this.#pipedSource = undefined;
    });
    this.#check();
  }

  #check(): void {
    if (this.isOver || !this.#isSendingDone) return;
    this.#cancelGrace?.();
    if (this.#isHandlerDone || this.#pipedSource) {
      this.isOver = true;
      this.#neighbours?.delete(this);
      this.#onOver();
    } else if (this.#graceMs < Infinity) {
      this.#cancelGrace = afterGrace(this.#graceMs, () => this.handlerIsDone());
    }
  }
}
