import { get as httpGet, type IncomingMessage, STATUS_CODES } from 'node:http';
import { get as httpsGet } from 'node:https';
import { pipeline, type Readable, type Transform } from 'node:stream';
import { createBrotliDecompress, createUnzip } from 'node:zlib';
import { Fault, systemCodeOf } from '../fault.js';
import type { Settings } from '../options.js';
import { withRetries, withTimeLimit } from './attempts.js';
import { type Content, readAtMost } from './content.js';
import { isHttp } from './locate.js';

const MAX_REDIRECTS = 10;
const REDIRECT_STATUSES: readonly number[] = [301, 302, 303, 307, 308];
const DEFAULT_HEADERS: Settings['headers'] = {
  accept: 'application/json, application/yaml, application/toml, */*;q=0.5',
  'accept-encoding': 'gzip, br',
  'user-agent': 'safer-singletons',
};
const DECOMPRESSORS: ReadonlyMap<string, () => Transform> = new Map([
  ['gzip', createUnzip],
  ['deflate', createUnzip],
  ['br', createBrotliDecompress],
]);

/** Avoids `fetch`, which can hand over a cut body as if it were whole; half a YAML file is often valid YAML. */
export function download(url: URL, settings: Settings): Promise<Content> {
  return withRetries(settings, () =>
    withTimeLimit(settings, (signal) =>
      follow(url, settings, signal).catch((error: unknown) => {
        throw error instanceof Fault ? error : transferFault(systemCodeOf(error));
      }),
    ),
  );
}

async function follow(source: URL, settings: Settings, signal: AbortSignal): Promise<Content> {
  let url = source;
  const headers = { ...basicAuthorization(source), ...settings.headers };
  let leftOrigin = false;
  for (let redirects = 0; ; redirects++) {
    const response = await get(url, leftOrigin ? {} : headers, signal);
    try {
      const status = response.statusCode ?? 0;
      if (!REDIRECT_STATUSES.includes(status)) {
        // A 206 holds only a part of the file.
        if (status < 200 || status > 299 || status === 206) throw statusFault(status, response, leftOrigin);
        const bytes = await readAtMost(bodyOf(response), settings.maxBytes);
        return {
          bytes,
          paths: [source.pathname, url.pathname],
          contentType: response.headers['content-type'],
        };
      }
      url = redirectTarget(response, url, redirects);
      // For good: another origin must not be able to aim the caller's credentials by redirecting back.
      leftOrigin ||= url.origin !== source.origin;
    } finally {
      response.destroy();
    }
  }
}

function get(url: URL, headers: Settings['headers'], signal: AbortSignal): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    const send = url.protocol === 'https:' ? httpsGet : httpGet;
    const address = url.origin + url.pathname + url.search;
    const request = send(address, { headers: { ...DEFAULT_HEADERS, ...headers }, signal }, (response) => {
      // Where a body has no declared length, Node would take a reset connection for its end.
      request.on('error', (error) => response.complete || response.destroy(error));
      resolve(response);
    });
    request.on('error', reject);
  });
}

function basicAuthorization({ username, password }: URL): Settings['headers'] {
  if (username === '' && password === '') return {};
  // Byte by byte, because decodeURIComponent throws on a password with a bare %.
  const bytes = `${username}:${password}`.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(parseInt(hex, 16)),
  );
  return { authorization: `Basic ${Buffer.from(bytes, 'latin1').toString('base64')}` };
}

function redirectTarget(
  { headers: { location }, statusCode: status }: IncomingMessage,
  from: URL,
  count: number,
): URL {
  const fix = 'Check the address and the credentials';
  if (count === MAX_REDIRECTS) {
    throw new Fault('HTTP', `the server redirected more than ${MAX_REDIRECTS} times`, fix, { status });
  }
  const target = location && URL.canParse(location, from.href) && new URL(location, from);
  if (target && isHttp(target)) return target;
  throw new Fault('HTTP', 'the server redirected to something other than an http(s) URL', fix, { status });
}

function bodyOf(response: IncomingMessage): Readable {
  const coding = response.headers['content-encoding']?.toLowerCase() || 'identity';
  if (coding === 'identity') return response;
  const decompressor = DECOMPRESSORS.get(coding);
  if (decompressor === undefined) {
    throw new Fault(
      'UNREADABLE',
      'its compression is not supported',
      'Serve it plain, or as gzip, deflate or br',
    );
  }
  // A failure also destroys the returned stream, so its reader hears of it.
  return pipeline(response, decompressor(), () => {});
}

function statusFault(status: number, response: IncomingMessage, leftOrigin: boolean): Fault {
  // The server's own status text may echo the request.
  const reason = `the server answered ${status} ${STATUS_CODES[status] ?? ''}`.trim();
  if (status === 408 || status === 429 || status >= 500) {
    const retryAfterMs = millisecondsOf(response.headers['retry-after'] ?? '');
    return new Fault('HTTP', reason, 'Try again later, or raise retries', { status, retryAfterMs });
  }
  if (status !== 401 && status !== 403) return new Fault('HTTP', reason, 'Check the address', { status });
  const fix = leftOrigin
    ? 'Use the address that it redirects to, as credentials never follow a redirect to another origin'
    : 'Check the credentials';
  return new Fault('HTTP', reason, fix, { status });
}

/** `Retry-After` is a number of seconds or a date. */
function millisecondsOf(retryAfter: string): number {
  return (/^[\d.]+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now()) || 0;
}

function transferFault(code: string): Fault {
  const reason = /^(?:Z_|ERR__)/.test(code)
    ? 'its compressed body is cut short or damaged'
    : `the connection failed with ${code}`;
  return new Fault('UNREADABLE', reason, 'Check the address, the server and the network', {
    retryAfterMs: 0,
  });
}
