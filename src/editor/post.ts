import http from 'node:http';
import https from 'node:https';
import { setTimeout } from 'node:timers/promises';

/** How long a server that has answered gets to close the connection, or to reset it with the upload unread. */
const CLOSE_WAIT_MS = 1000;
const CUT_CODES: readonly unknown[] = ['ECONNRESET', 'EPIPE'];

/**
 * Posts JSON exactly once, and rejects unless all of it was sent and the answer is 2xx. It does without `fetch`, which posts
 * again after a 421 and puts a URL's password in its error.
 */
export async function postJson(url: URL, json: string, timeoutMs: number = 10_000): Promise<void> {
  const failure = (cause: string): Error => new Error(`Cannot send to ${withoutSecrets(url)}: ${cause}.`);

  const signal = AbortSignal.timeout(timeoutMs);
  const response = await post(url, json, signal).catch((error: NodeJS.ErrnoException) => {
    if (signal.aborted) throw failure(`timed out after ${timeoutMs / 1000} s; the export may have arrived`);
    if (error.code === 'ECONNREFUSED') throw failure('the connection was refused');
    if (CUT_CODES.includes(error.code)) throw failure('the connection was cut; the export may have arrived');
    throw failure(`the request failed (${error.code ?? error.message})`);
  });

  if (isSuccess(response)) return;
  const { statusCode = 0, headers } = response;
  const status = `the server answered ${statusCode} ${http.STATUS_CODES[statusCode] ?? ''}`.trim();
  if (statusCode < 400 && headers.location && URL.canParse(headers.location, url.href)) {
    throw failure(
      `${status}, and its redirect to ${withoutSecrets(new URL(headers.location, url))} was not followed`,
    );
  }
  throw failure(status);
}

/** A server may answer before it has read the upload, so a success counts only once the upload is out, uncut. */
async function post(url: URL, json: string, signal: AbortSignal): Promise<http.IncomingMessage> {
  const headers = { 'content-type': 'application/json', 'content-length': Buffer.byteLength(json) };
  const request = (url.protocol === 'https:' ? https : http).request(url, {
    method: 'POST',
    headers,
    agent: false,
    signal,
  });
  const failed = new Promise<never>((_, reject) => request.on('error', reject));
  const answered = new Promise<http.IncomingMessage>((resolve) => request.on('response', resolve));
  const closed = new Promise((resolve) => request.on('close', resolve));
  // Node also calls back, with no error, for a write that a closed connection cut short.
  const sent = new Promise<boolean>((resolve) => {
    request.write(json, (error) => resolve(!error && request.socket?.destroyed === false));
    request.end();
  });

  try {
    const response = await Promise.race([failed, answered]);
    if (!isSuccess(response)) return response;
    if (!(await Promise.race([failed, sent]))) throw Object.assign(new Error('Cut'), { code: 'EPIPE' });
    await Promise.race([failed, closed, setTimeout(CLOSE_WAIT_MS, undefined, { ref: false })]);
    return response;
  } finally {
    request.destroy();
  }
}

function isSuccess({ statusCode = 0 }: http.IncomingMessage): boolean {
  return statusCode >= 200 && statusCode < 300;
}

function withoutSecrets(url: URL): string {
  return `${url.protocol}//${url.host}${url.pathname}`;
}
