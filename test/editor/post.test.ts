import { expect, test } from '@jest/globals';
import { postJson } from '../../src/editor/post.js';
import { serve } from './loopback-server.js';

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
