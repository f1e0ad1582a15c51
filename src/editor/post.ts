import http from 'node:http';
import https from 'node:https';

/**
 * Posts JSON exactly once, and rejects unless the answer is 2xx. It does without `fetch`, which posts
 * again after a 421 and puts a URL's password in its error.
 */
export async function postJson(url: URL, json: string, timeoutMs: number = 10_000): Promise<void> {
  const failure = (cause: string): Error => new Error(`Cannot send to ${withoutSecrets(url)}: ${cause}.`);

  const signal = AbortSignal.timeout(timeoutMs);
  const response = await post(url, json, signal).catch((error: NodeJS.ErrnoException) => {
    if (signal.aborted) throw failure(`timed out after ${timeoutMs / 1000} s; the export may have arrived`);
    if (error.code === 'ECONNREFUSED') throw failure('the connection was refused');
    if (error.code === 'ECONNRESET') throw failure('the connection was cut; the export may have arrived');
    throw failure(`the request failed (${error.code ?? error.message})`);
  });

  const { statusCode = 0, headers } = response;
  if (statusCode >= 200 && statusCode < 300) return;
  const status = `the server answered ${statusCode} ${http.STATUS_CODES[statusCode] ?? ''}`.trim();
  if (statusCode < 400 && headers.location && URL.canParse(headers.location, url.href)) {
    throw failure(
      `${status}, and its redirect to ${withoutSecrets(new URL(headers.location, url))} was not followed`,
    );
  }
  throw failure(status);
}

function post(url: URL, json: string, signal: AbortSignal): Promise<http.IncomingMessage> {
  return new Promise((resolve, reject) => {
    const { request } = url.protocol === 'https:' ? https : http;
    request(url, { method: 'POST', headers: { 'content-type': 'application/json' }, agent: false, signal })
      .on('response', (response) => resolve(response.destroy()))
      .on('error', reject)
      .end(json);
  });
}

function withoutSecrets(url: URL): string {
  return `${url.protocol}//${url.host}${url.pathname}`;
}
