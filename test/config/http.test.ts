import { channel } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { loadConfig } from 'safer-singletons/config';
import { z } from 'zod';
import { answer, anything, failure, hungUp, ok, save, serve, syntaxError } from './support.js';

const COMPRESSIONS = [
  ['gzip', gzipSync],
  ['deflate', deflateSync],
  ['br', brotliCompressSync],
  ['x-gzip', gzipSync],
  ['Deflate', deflateRawSync],
  ['gzip, br', (body) => brotliCompressSync(gzipSync(body))],
  ['deflate,identity,gzip', (body) => gzipSync(deflateRawSync(body))],
] as const;

describe('the format of a response', () => {
  test.each([
    ['/config', undefined, '{"port": 80}'],
    ['/config', 'text/html', '{"port": 80}'],
    ['/config', 'application/yaml', 'port: 80'],
    ['/config', 'text/x-yaml; charset=utf-8', 'port: 80'],
    ['/config', 'Application/TOML', 'port = 80'],
    ['/app.YML?ref=main.json#top', 'text/plain', 'port: 80'],
    ['/app.toml', 'application/json', 'port = 80'],
  ])('is found for %s served as %s', async (path, type, body) => {
    const { url } = await serve(answer(200, type ? { 'content-type': type } : {}, body));
    expect(await loadConfig(new URL(url + path), anything)).toEqual({ port: 80 });
  });

  test('is that of the format option before any other', async () => {
    const { url } = await serve(answer(200, { 'content-type': 'application/yaml' }, 'port = 80'));
    expect(await loadConfig(`${url}/app.json`, anything, { format: 'toml' })).toEqual({ port: 80 });
  });

  test('follows the extension of the address that it redirects to', async () => {
    const { url } = await serve(answer(302, { location: '/v2.yaml' }), answer(200, {}, 'port: 80'));
    expect(await loadConfig(`${url}/latest`, anything)).toEqual({ port: 80 });
  });
});

describe('the body', () => {
  test.each([
    ['windows-1252', Buffer.from('"\x80 caf\xe9"', 'latin1'), '€ café'],
    ['"Shift_JIS"', Buffer.from('2293fa967b22', 'hex'), '日本'],
    ['ISO-8859-1', Buffer.from('"€ café"'), '€ café'],
  ])('labelled as charset=%s is read correctly', async (charset, body, text) => {
    const { url } = await serve(answer(200, { 'content-type': `text/plain; charset=${charset}` }, body));
    expect(await loadConfig(url, anything)).toBe(text);
  });

  test('in an unknown charset is refused', async () => {
    const body = Buffer.from('"caf\xe9"', 'latin1');
    const { url } = await serve(answer(200, { 'content-type': 'text/plain; charset=local' }, body));
    expect(await failure(loadConfig(url, anything))).toMatchObject(syntaxError(1, 5, 'not valid UTF-8'));
  });

  test.each(COMPRESSIONS)('is decompressed from %s', async (coding, compress) => {
    const { url } = await serve(answer(200, { 'content-encoding': coding }, compress('{"port": 80}')));
    expect(await loadConfig(url, anything)).toEqual({ port: 80 });
  });

  test.each(['UTF-8', 'none', 'identity'])('is plain under Content-Encoding: %s', async (coding) => {
    const { url } = await serve(answer(200, { 'content-encoding': coding }, '{"port": 80}'));
    expect(await loadConfig(url, anything)).toEqual({ port: 80 });
  });

  test('in more than five compressions is refused', async () => {
    const codings = Array(6).fill('gzip');
    const body = codings.reduce((inner) => gzipSync(inner), '1');
    const { url } = await serve(answer(200, { 'content-encoding': codings.join() }, body));
    expect((await failure(loadConfig(url, anything))).message).toContain('compression is not supported');
  });

  test('in an unknown compression is refused without a retry', async () => {
    const { url, requests } = await serve(answer(200, { 'content-encoding': 'compress' }, '1'));
    const error = await failure(loadConfig(url, anything));
    expect(error).toMatchObject({ code: 'UNREADABLE', message: expect.stringContaining('compression') });
    expect(requests).toHaveLength(1);
  });

  test('of a 204 is empty, not a configuration', async () => {
    const { url } = await serve(answer(204));
    expect(await failure(loadConfig(url, anything))).toMatchObject(syntaxError(1, 1, 'empty'));
  });

  test.each([
    ['/app.json', '<!DOCTYPE html>\n<title>Sign in</title>'],
    ['/app.yaml', '\n  <html lang="en"><body>Password: <input></body></html>'],
    ['/app.toml', '\uFEFF<?xml version="1.0"?><html/>'],
    ['/config', Buffer.from('<HTML>Acc\xe8s</HTML>', 'latin1')],
  ])('of a login page at %s is named as such', async (path, page) => {
    const { url, requests } = await serve(answer(200, { 'content-type': 'text/html' }, page));
    expect(await failure(loadConfig(url + path, anything))).toMatchObject(syntaxError(1, 1, 'login page'));
    expect(requests).toHaveLength(1);
  });

  test('of each of many loads at once reaches its own caller', async () => {
    const { url } = await serve((response, request) => response.end(request.url!.slice(1)));
    const numbers = Array.from({ length: 20 }, (_, index) => index);
    const twice = async (number) => {
      await loadConfig(`${url}/0`, anything, { retries: 0 });
      return loadConfig(`${url}/${number}`, anything, { retries: 0 });
    };
    expect(await Promise.all(numbers.map(twice))).toEqual(numbers);
  });
});

describe('a cut body is never taken for the whole, though it is valid YAML,', () => {
  const cut = async (cutting) => {
    const { url } = await serve(cutting);
    return failure(loadConfig(`${url}/app.yaml`, anything, { retries: 0 }));
  };

  test.each([
    ['a declared length', { 'content-length': 100 }],
    ['chunks', {}],
  ])('with %s', async (_, headers) => {
    const error = await cut((response) =>
      response.writeHead(200, headers).write('port: 8', () => response.socket.end()),
    );
    expect(error.code).toBe('UNREADABLE');
  });

  test('with no length and a reset connection', async () => {
    const error = await cut(({ socket }) => {
      const arrival = channel('http.client.response.finish');
      const reset = () => {
        arrival.unsubscribe(reset);
        setImmediate(() => socket.resetAndDestroy());
      };
      arrival.subscribe(reset);
      socket.write('HTTP/1.0 200 OK\r\n\r\nport: 8');
    });
    expect(error).toMatchObject({ code: 'UNREADABLE', message: expect.stringContaining('ECONNRESET') });
  });

  test.each(COMPRESSIONS)('in %s', async (coding, compress) => {
    const body = compress('port: 80\n'.padEnd(200, '#')).subarray(0, -3);
    const error = await cut(answer(200, { 'content-encoding': coding }, body));
    expect(error).toMatchObject({ code: 'UNREADABLE', message: expect.stringContaining('cut short') });
  });

  test('with status 206', async () => {
    expect(await cut(answer(206, {}, 'port: 8'))).toMatchObject({ code: 'HTTP', status: 206 });
  });
});

describe('the size limit', () => {
  test('stops an endless body, hangs up and does not retry', async () => {
    const { url, requests } = await serve((response) => {
      const write = () => response.write(' '.repeat(2 ** 16));
      response.on('drain', write);
      while (write());
    });
    expect((await failure(loadConfig(url, anything, { maxBytes: 2 ** 20 }))).code).toBe('TOO_LARGE');
    await hungUp(requests[0]);
    expect(requests).toHaveLength(1);
  });

  test.each(COMPRESSIONS)('counts the bytes that %s expands to', async (coding, compress) => {
    const { url } = await serve(answer(200, { 'content-encoding': coding }, compress('1'.padEnd(5000))));
    expect(await loadConfig(url, anything, { maxBytes: 5000 })).toBe(1);
    expect((await failure(loadConfig(url, anything, { maxBytes: 4999 }))).code).toBe('TOO_LARGE');
  });
});

describe('headers and redirects', () => {
  const headers = { Authorization: 'Bearer token', 'X-Api-Key': 'key\n', Cookie: 'id=1' };
  const sent = { authorization: 'Bearer token', 'x-api-key': 'key', cookie: 'id=1' };
  const credentialsIn = (request) => Object.keys(sent).filter((name) => name in request.headers);

  test("the request is a GET with the query and the caller's headers, which replace the defaults", async () => {
    const { url, requests } = await serve(ok);
    await loadConfig(`${url}/a?b=c#d`, anything, { headers: { ...headers, Accept: 'text/plain' } });
    expect(requests[0]).toMatchObject({ method: 'GET', url: '/a?b=c' });
    expect(requests[0].headers).toMatchObject({ ...sent, accept: 'text/plain' });
  });

  test('credentials in the URL are sent as basic authentication', async () => {
    const { url, requests } = await serve(ok);
    await loadConfig(url.replace('//', '//zoë:p%40ss%@'), anything);
    expect(requests[0].headers.authorization).toBe(`Basic ${Buffer.from('zoë:p@ss%').toString('base64')}`);
  });

  test.each([301, 302, 303, 307, 308])('a %i within the origin keeps the headers', async (status) => {
    const { url, requests } = await serve(answer(status, { location: 'moved' }), ok);
    expect(await loadConfig(`${url}/a/b`, anything, { headers })).toEqual({ port: 80 });
    expect(requests[1].url).toBe('/a/moved');
    expect(requests[1].headers).toMatchObject(sent);
  });

  test.each(['utf8', 'latin1'] as const)('a Location in %s is followed', async (encoding) => {
    const redirect = Buffer.from(
      'HTTP/1.1 302 Found\r\nLocation: /café\r\nConnection: close\r\n\r\n',
      encoding,
    );
    const { url, requests } = await serve(({ socket }) => socket.end(redirect), ok);
    await loadConfig(url, anything);
    expect(requests[1].url).toBe('/caf%C3%A9');
  });

  test('no header follows a redirect to another origin, or back from it', async () => {
    const other = await serve((response) => response.writeHead(307, { location: home.url }).end());
    const home = await serve(answer(302, { location: other.url }), ok);
    expect(await loadConfig(home.url, anything, { headers })).toEqual({ port: 80 });
    expect([...home.requests, ...other.requests].map(credentialsIn)).toEqual([Object.keys(sent), [], []]);
  });

  test("the URL's password does not follow a redirect to another origin", async () => {
    const other = await serve(ok);
    const home = await serve(answer(302, { location: other.url }));
    await loadConfig(home.url.replace('//', '//user:password@'), anything);
    expect([...home.requests, ...other.requests].map(credentialsIn)).toEqual([['authorization'], []]);
  });

  test('a refusal by another origin says that the headers stayed behind', async () => {
    const other = await serve(answer(401));
    const home = await serve(answer(302, { location: other.url }));
    expect((await failure(loadConfig(home.url, anything, { headers }))).message).toBe(
      `Cannot load ${home.url}/: the server answered 401 Unauthorized. ` +
        'Use the address that it redirects to, as credentials never follow a redirect to another origin.',
    );
  });

  test('a redirect loop ends after ten', async () => {
    const { url, requests } = await serve(answer(302, { location: '/' }));
    const error = await failure(loadConfig(url, anything));
    expect(error).toMatchObject({ code: 'HTTP', message: expect.stringContaining('more than 10 times') });
    expect(requests).toHaveLength(11);
  });

  test.each([
    ['a file', () => ({ location: pathToFileURL(save('local.json', '{}')).href })],
    ['nowhere', () => ({})],
  ])('a redirect to %s is refused', async (_, location) => {
    const { url } = await serve(answer(302, location()));
    expect(await failure(loadConfig(url, anything))).toMatchObject({ code: 'HTTP', status: 302 });
  });
});

describe('no error holds a password, query or header', () => {
  const echo = (request) => `${request.url} ${JSON.stringify(request.headers)}`;

  test.each([
    ['HTTP', (response, request) => response.writeHead(403, echo(request)).end(echo(request))],
    ['HTTP', answer(302, { location: '/?again=SECRET' })],
    ['UNREADABLE', (response) => response.destroy()],
    ['UNREADABLE', ({ socket }, request) => socket.end(echo(request))],
    ['TIMEOUT', () => {}],
    ['TOO_LARGE', answer(200, {}, 'SECRET'.repeat(1000))],
    ['SYNTAX', (response, request) => response.end(echo(request))],
    ['INVALID', (response, request) => response.end(JSON.stringify(echo(request)))],
  ])('%s, case %#', async (code, answering) => {
    const { url } = await serve(answering);
    const source = `${url.replace('//', '//SECRET:SECRET@')}/config?token=SECRET#SECRET`;
    const timeoutMs = code === 'TIMEOUT' ? 50 : 20_000;
    const options = { headers: { 'x-key': 'SECRET' }, retries: 0, maxBytes: 1000, timeoutMs };
    const error = await failure(loadConfig(source, z.number(), options));
    expect(error).toMatchObject({ code, message: expect.stringContaining(`Cannot load ${url}/config`) });
    expect(inspect(error, { showHidden: true, depth: null })).not.toContain('SECRET');
  });

  test.each([
    ['an invalid URL', (url) => url.replace('//', '//user:SECRET@') + 'x/?token=SECRET'],
    ['another scheme', (url) => url.replace('http://', 'ftp://user:SECRET@') + '/?token=SECRET'],
    ['no scheme', (url) => url.replace('http://', 'user:SECRET@') + '/?token=SECRET'],
  ])('for %s', async (_, spoil) => {
    const { url, requests } = await serve(ok);
    expect(inspect(await failure(loadConfig(spoil(url), anything)))).not.toContain('SECRET');
    expect(requests).toEqual([]);
  });
});

test('an https: URL speaks TLS, so a plain server never sees its headers', async () => {
  const { url, server, requests } = await serve(ok);
  const greeted = once(server, 'clientError');
  server.on('clientError', (_, socket) => socket.destroy());
  const error = await failure(loadConfig(url.replace('http', 'https'), anything, { retries: 0 }));
  const TLS_HANDSHAKE = 22;
  expect((await greeted)[0].rawPacket[0]).toBe(TLS_HANDSHAKE);
  expect(error.code).toBe('UNREADABLE');
  expect(requests).toEqual([]);
});
