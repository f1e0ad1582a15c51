import { text } from 'node:stream/consumers';
import { describe, expect, test } from '@jest/globals';
import { postJson } from '../../src/editor/post.js';
import { listen, serve } from './loopback-server.js';

const withSecrets = (host: string) => new URL(`http://ann:secret@${host}/files?token=secret`);

test('the JSON is posted with the password and the query of the URL', async () => {
  const api = await serve((response) => response.writeHead(201).end());

  await postJson(withSecrets(api.host), '"👋"');

  expect(api.requests).toMatchObject([
    {
      method: 'POST',
      url: '/files?token=secret',
      headers: { 'content-type': 'application/json', authorization: `Basic ${btoa('ann:secret')}` },
      body: '"👋"',
    },
  ]);
});

test.each([
  [403, '403 Forbidden'],
  [421, '421 Misdirected Request'],
  [503, '503 Service Unavailable'],
])('a %i is reported, and the request is not repeated', async (status, answer) => {
  const api = await serve((response) => response.writeHead(status, { 'retry-after': '0' }).end());

  await expect(postJson(withSecrets(api.host), '{}')).rejects.toThrow(
    new Error(`Cannot send to ${api.url}/files: the server answered ${answer}.`),
  );
  expect(api.requests).toHaveLength(1);
});

test.each([301, 302, 303, 307, 308])('a %i redirect is reported, and not followed', async (status) => {
  const api = await serve((response) =>
    response.writeHead(status, { location: '/moved?token=secret' }).end(),
  );

  await expect(postJson(withSecrets(api.host), '{}')).rejects.toThrow(
    `its redirect to ${api.url}/moved was not followed.`,
  );
  expect(api.requests).toHaveLength(1);
});

test('a cut connection is reported, and the request is not repeated', async () => {
  const api = await serve((response) => response.destroy());

  await expect(postJson(withSecrets(api.host), '{}')).rejects.toThrow(
    new Error(`Cannot send to ${api.url}/files: the connection was cut; the export may have arrived.`),
  );
  expect(api.requests).toHaveLength(1);
});

test('a refused connection is reported', async () => {
  const api = await serve();
  await api.close();

  await expect(postJson(withSecrets(api.host), '{}')).rejects.toThrow(
    new Error(`Cannot send to ${api.url}/files: the connection was refused.`),
  );
});

test('a server that never answers is reported', async () => {
  const api = await serve(() => {});

  await expect(postJson(withSecrets(api.host), '{}', 100)).rejects.toThrow(
    new Error(`Cannot send to ${api.url}/files: timed out after 0.1 s; the export may have arrived.`),
  );
});

test('a success does not wait for the rest of the answer', async () => {
  const api = await serve((response) => response.write('and so on'));

  await expect(postJson(new URL(api.url), '{}')).resolves.toBeUndefined();
});

describe('a server that answers before it has read the upload', () => {
  const exportOf = (megabytes: number) => JSON.stringify('x'.repeat(megabytes * 2 ** 20));
  const EARLY = 'HTTP/1.1 200 OK\r\ncontent-length: 0\r\n\r\n';

  // The system's buffers take the smaller export whole, so only the reset shows that it was not read.
  test.each([1, 32])('and then cuts an upload of %i MB is reported', async (megabytes) => {
    const api = await listen(({ socket }) =>
      socket.write(EARLY, () => setTimeout(() => socket.destroy(), 50)),
    );

    await expect(postJson(new URL(api.url), exportOf(megabytes))).rejects.toThrow('the connection was cut');
  });

  test('and then closes its side in the middle of the upload is reported', async () => {
    const api = await listen(({ socket }) => socket.end('HTTP/1.1 200 OK\r\n\r\n'));

    await expect(postJson(new URL(api.url), exportOf(32))).rejects.toThrow('the connection was cut');
  });

  test('and never reads it is reported', async () => {
    const api = await listen(({ socket }) => socket.write(EARLY));

    await expect(postJson(new URL(api.url), exportOf(32), 300)).rejects.toThrow('timed out');
  });

  test('and then reads it gets all of it', async () => {
    let received;
    const api = await listen((request, response) => {
      response.flushHeaders();
      received = text(request).finally(() => response.end());
    });

    await postJson(new URL(api.url), exportOf(32));
    expect((await received).length).toBe(exportOf(32).length);
  });

  test('with a refusal is reported at once, by its status', async () => {
    const api = await listen((_, response) => response.writeHead(413).flushHeaders());

    await expect(postJson(new URL(api.url), exportOf(32))).rejects.toThrow('the server answered 413');
  });
});
