import { fileURLToPath } from 'node:url';
import { Fault } from '../fault.js';

/** A scheme has two letters or more, so `C://config.json` is a path. */
const URL_START = /^\s*(?:(?:file|https?):|[a-z][a-z\d+.-]+:\/\/)/i;

/** Gives a file as its path, and a web address as a URL of its own. */
export function locate(source: string | URL): string | URL {
  const text = typeof source === 'string' ? source : source?.href;
  if (typeof text !== 'string' || text === '') {
    throw new Fault('NOT_FOUND', 'no source was given', 'Pass a path or a URL');
  }
  if (typeof source === 'string' && !URL_START.test(text)) return text;
  if (!URL.canParse(text)) {
    const fix = 'Check the host and the port, and percent-encode any password';
    throw new Fault('UNREADABLE', 'the URL is not valid', fix);
  }
  const url = new URL(text);
  if (isHttp(url)) return url;
  if (url.protocol === 'file:') return pathOf(url);
  throw new Fault(
    'UNREADABLE',
    `${url.protocol} URLs are not supported`,
    'Use a path, or a file:, http: or https: URL',
  );
}

export function isHttp(url: URL): boolean {
  return url.protocol === 'http:' || url.protocol === 'https:';
}

/** The source as messages show it: with no credentials, query or fragment. */
export function nameOf(source: string | URL): string {
  const text = typeof source === 'string' ? source : source?.href;
  if (typeof text !== 'string' || text === '') return 'the configuration';
  if (typeof source === 'string' && !URL_START.test(text)) {
    // A URL that lacks its scheme arrives here as a path.
    return text.replace(/:[^/\\]*@/, ':***@').replace(/\?.*=.*/s, '');
  }
  if (!URL.canParse(text)) return 'the configuration';
  const { protocol, host, pathname } = new URL(text);
  return host === '' && protocol !== 'file:' ? 'the configuration' : `${protocol}//${host}${pathname}`;
}

function pathOf(url: URL): string {
  // Dropping the rest, as a URL asks, would read another file than the one meant by `notes#2.json`.
  if (!/[#?]/.test(url.href)) {
    try {
      return fileURLToPath(url.href);
    } catch {
      // The same advice fits a stray % and a host name.
    }
  }
  const reason = 'the URL has a host, or an unescaped #, ? or %';
  throw new Fault('UNREADABLE', reason, 'Pass the plain path, or make the URL with pathToFileURL');
}
