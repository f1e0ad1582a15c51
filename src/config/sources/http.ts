import { isUtf8 } from 'node:buffer';
import { get as httpGet, type IncomingMessage, STATUS_CODES } from 'node:http';
import { get as httpsGet } from 'node:https';
import type { TLSSocket } from 'node:tls';
import { Fault, systemCodeOf } from '../fault.js';
import type { Settings } from '../options.js';
import { withRetries, withTimeLimit, type Work } from './attempts.js';
import { type Content, readAtMost } from './content.js';
import { decompressed } from './decompress.js';
import { isHttp, nameOf } from './locate.js';

const MAX_REDIRECTS = 10;
const REDIRECT_STATUSES: readonly number[] = [301, 302, 303, 307, 308];
const DAMAGED_BODY = 'its compressed body is cut short or damaged';
const USE_TARGET =
  'Use the address that it redirects to, as credentials never follow a redirect to another origin';
const DEFAULT_HEADERS = {
  accept: 'application/json, application/yaml, application/toml, */*;q=0.5',
  'accept-encoding': 'gzip, br',
  'user-agent': 'safer-singletons',
};

/** Avoids `fetch`, which takes a cut gzip stream or a reset connection for the end: `port: 8080` reads as 80. */
export function download(url: URL, settings: Settings): Promise<Content> {
  const attempt: Work<Content> = (signal) => follow(url, settings, signal).catch(failTransfer);
  return withRetries(settings, () => withTimeLimit(settings, attempt));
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
        const { 'content-encoding': encoding, 'content-type': contentType } = response.headers;
        const bytes = await readAtMost(decompressed(response.iterator(), encoding), settings.maxBytes);
        return { bytes, paths: [source.pathname, url.pathname], contentType };
      }
      const target = redirectTarget(response, url, redirects);
      if (url.protocol === 'https:' && target.protocol === 'http:') {
        const risk = 'so others on the network can read or change the configuration. Serve it over HTTPS';
        process.emitWarning(`${nameOf(source)} redirects to ${target.origin}, ${risk}.`, 'ConfigWarning');
      }
      url = target;
      // Never reset: by redirecting back, another origin could send the caller's credentials to a path of its choice.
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
    request.on('error', (error) => {
      const code = systemCodeOf(error);
      if (String((request.socket as TLSSocket | null)?.authorizationError) !== code) return reject(error);
      const fix = 'Check the host name, renew the certificate, or name its authority in NODE_EXTRA_CA_CERTS';
      reject(new Fault('UNREADABLE', `its certificate is refused with ${code} (${error.message}). ${fix}.`));
    });
  });
}

function basicAuthorization({ username, password }: URL): Settings['headers'] {
  if (username === '' && password === '') return {};
  // Byte by byte, because decodeURIComponent throws on a password with a bare %.
  const bytes = `${username}:${password}`.replace(/%[\da-f]{2}/gi, unescape);
  return { authorization: `Basic ${btoa(bytes)}` };
}

function redirectTarget({ headers, statusCode: status }: IncomingMessage, from: URL, count: number): URL {
  // Node reads a header as Latin-1, and servers send an address in UTF-8.
  const bytes = Buffer.from(headers.location ?? '', 'latin1');
  const target = bytes.length > 0 && URL.parse(bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1'), from.href);
  if (count < MAX_REDIRECTS && target && isHttp(target)) return target;
  const how = count < MAX_REDIRECTS ? 'to something other than an http(s) URL' : `more than ${count} times`;
  throw new Fault('HTTP', `the server redirected ${how}. Check the address and the credentials.`, { status });
}

function statusFault(status: number, response: IncomingMessage, leftOrigin: boolean): Fault {
  // Uses the standard status text, because the server's own may repeat secrets from the request.
  const reason = `the server answered ${status} ${STATUS_CODES[status] ?? ''}`.trim();
  const mayPass = status === 408 || status === 429 || status >= 500;
  const retryAfterMs = mayPass ? millisecondsOf(response.headers['retry-after'] ?? '') : undefined;
  let fix = mayPass ? 'Try again later, or raise retries' : 'Check the address';
  if (status === 401 || status === 403) fix = leftOrigin ? USE_TARGET : 'Check the credentials';
  return new Fault('HTTP', `${reason}. ${fix}.`, { status, retryAfterMs });
}

/** `Retry-After` is a number of seconds or a date. */
function millisecondsOf(retryAfter: string): number {
  return (/^[\d.]+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now()) || 0;
}

function failTransfer(error: unknown): never {
  if (error instanceof Fault) throw error;
  const code = systemCodeOf(error);
  const reason = /^(?:Z_|ERR__)/.test(code) ? DAMAGED_BODY : `the connection failed with ${code}`;
  const fix = 'Check the address, the server and the network';
  throw new Fault('UNREADABLE', `${reason}. ${fix}.`, { retryAfterMs: 0 });
}
