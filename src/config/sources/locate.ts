import { fileURLToPath } from 'node:url';
import { Fault } from '../fault.js';

export type Source = string | URL;

/** A scheme has two letters or more, so `C://config.json` is a path. */
const URL_START = /^\s*(?:(?:file|https?):|[a-z][a-z\d+.-]+:\/\/)/i;
const BAD_URL = 'the URL is not valid. Check the host and the port, and percent-encode any password.';

/** Gives a file as its path, and a web address as a URL of its own. */
export function locate(source: Source | undefined): string | URL {
  const text = typeof source === 'string' ? source : source?.href;
  if (!text) throw new Fault('NOT_FOUND', 'no source was given. Pass a path or a URL.');
  if (typeof source === 'string' && !URL_START.test(text)) return text;
  const url = URL.parse(text);
  if (!url) throw new Fault('UNREADABLE', BAD_URL);
  if (isHttp(url)) return url;
  if (url.protocol === 'file:') return pathOf(url);
  const fix = 'Use a path, or a file:, http: or https: URL';
  throw new Fault('UNREADABLE', `${url.protocol} URLs are not supported. ${fix}.`);
}

export function isHttp(url: URL): boolean {
  return url.protocol === 'http:' || url.protocol === 'https:';
}

/** The source as messages show it: with no credentials, query or fragment. */
export function nameOf(source: Source | undefined): string {
  if (typeof source === 'string' && source !== '' && !URL_START.test(source)) {
    // A URL that lacks its scheme arrives here as a path.
    return source.replace(/:[^/\\]*@/, ':***@').replace(/\?.*=.*/s, '');
  }
  const url = URL.parse(typeof source === 'string' ? source : (source?.href ?? ''));
  const isNamed = url && (url.host !== '' || url.protocol === 'file:');
  return isNamed ? `${url.protocol}//${url.host}${url.pathname}` : 'the configuration';
}

function pathOf({ href }: URL): string {
  try {
    // Dropping the rest, as a URL asks, would read another file than the one meant by `notes#2.json`.
    if (!/[#?]/.test(href)) return fileURLToPath(href);
  } catch {
    // The same advice fits a stray % and a host name.
  }
  const fix = 'Pass the plain path, or make the URL with pathToFileURL';
  throw new Fault('UNREADABLE', `the URL has a host, or an unescaped #, ? or %. ${fix}.`);
}
