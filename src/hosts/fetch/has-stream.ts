// A standard Response does not tell whether its body was given whole, as text is, so any body counts as a stream.
// Two hosts do tell, and there it matters. If they stop telling, their bodies count as streams like any other.

/** Whether a handler's result has a body that the handler's code may still be producing. */
export function hasStream(result: unknown): result is Response {
  if (typeof result !== 'object' || !result || isWholeInHono(result) || isWholeInBun(result)) return false;
  return !!(result as Partial<Response>).body;
}

let honoCache: symbol | undefined;

/**
 * The Response of @hono/node-server keeps `[status, body, headers]` under a symbol, and sends text or bytes from there.
 * Reading its `body` makes a stream of them, which costs more than all the rest of a request.
 */
function isWholeInHono(response: object): boolean {
  honoCache ??= Object.getOwnPropertySymbols(response).find(({ description }) => description === 'cache');
  const body = honoCache && (response as Record<symbol, unknown[] | undefined>)[honoCache]?.[1];
  return typeof body === 'string' || body === null || body instanceof Uint8Array;
}

/** Bun adds Content-Type and Content-Length only as it sends a whole body, so a stream of that body would lose them. */
function isWholeInBun(response: object): boolean {
  const { Bun } = globalThis as { Bun?: { inspect(value: unknown): string } };
  return !!Bun && /^ {2}(Blob|FileRef) \(/m.test(Bun.inspect(response));
}
