import { fileURLToPath } from 'node:url';
import { Fault } from '../fault.js';

export type Source = string | URL;

/** A scheme has two letters or more, so `C://config.json` is a path. */
const URL_START = /^\s*(?:(?:file|https?):|[a-z][a-z\d+.-]+:\/\/)/i;
const BAD_URL = 'the URL is not valid. Check the host and the port, and percent-encode any password.';

/** Gives a path for a file, or a new `URL` for a web address. */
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
    // A URL that lacks its scheme looks like a path, so a password and a query are hidden here too.
    return source.replace(/:[^/\\]*@/, ':***@').replace(/\?.*=.*/s, '');
  }
  const url = URL.parse(typeof source === 'string' ? source : (source?.href ?? ''));
  const isNamed = url && (url.host !== '' || url.protocol === 'file:');
  return isNamed ? `${url.protocol}//${url.host}${url.pathname}` : 'the configuration';
}

function pathOf({ href }: URL): string {
  try {
    // `fileURLToPath` drops everything after a # or ?, so for `notes#2.json` it would name the wrong file.
    if (!/[#?]/.test(href)) return fileURLToPath(href);
  } catch {
    // It throws for a stray % or a host name, and the advice below fits those too.
  }
  const fix = 'Pass the plain path, or make the URL with pathToFileURL';
  throw new Fault('UNREADABLE', `the URL has a host, or an unescaped #, ? or %. ${fix}.`);
}
