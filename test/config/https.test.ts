import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createServer, globalAgent } from 'node:https';
import { join } from 'node:path';
import { loadConfig } from 'safer-singletons/config';
import { answer, anything, failure, folder, listen, ok, serve, watchWarnings } from './support.js';

/** Made anew for each run, so that the repository holds no private key and nothing that expires. */
function selfSigned(name, address) {
  const [key, cert] = [join(folder, `${name}.key`), join(folder, `${name}.pem`)];
  const request = `req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=${name} -addext subjectAltName=${address}`;
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'pipe' });
  return { key: readFileSync(key), cert: readFileSync(cert) };
}

const loopback = selfSigned('loopback', 'IP:127.0.0.1');
const otherName = selfSigned('other', 'DNS:other.invalid');

async function serveSecurely(answering, certificate = loopback) {
  const server = createServer(certificate, (request, response) => answering(response, request));
  const connections: unknown[] = [];
  server.on('connection', (socket) => connections.push(socket));
  return { url: `https://127.0.0.1:${await listen(server)}`, connections };
}

beforeEach(() => void (globalAgent.options.ca = [loopback.cert]));
afterEach(() => delete globalAgent.options.ca);

test('a trusted server is read, through redirects to it, with no warning', async () => {
  const warnings = watchWarnings();
  const secure = await serveSecurely(ok);
  const moved = await serveSecurely(answer(302, { location: secure.url }));
  const plain = await serve(answer(302, { location: moved.url }));
  expect(await loadConfig(plain.url, anything)).toEqual({ port: 80 });
  expect(warnings).toEqual([]);
});

test('a redirect from https: to http: is followed with a warning, and without the credentials', async () => {
  const warnings = watchWarnings();
  const plain = await serve(ok);
  const { url } = await serveSecurely(answer(302, { location: `${plain.url}/?token=SECRET` }));
  expect(await loadConfig(`${url}/?token=SECRET`, anything, { headers: { 'x-key': 'a' } })).toEqual({
    port: 80,
  });
  expect(warnings).toEqual([expect.stringContaining(`${url}/ redirects to ${plain.url}, so others`)]);
  expect(plain.requests[0].headers).not.toHaveProperty('x-key');
});

test.each([
  ['that nobody vouches for', loopback, [], /DEPTH_ZERO_SELF_SIGNED_CERT \(self.signed.*NODE_EXTRA_CA_CERTS/],
  ['for another name', otherName, [otherName.cert], /ERR_TLS_CERT_ALTNAME_INVALID \(.*does not match/],
])('a certificate %s fails at once, with its cause', async (_, certificate, trusted, cause) => {
  globalAgent.options.ca = trusted;
  const { url, connections } = await serveSecurely(ok, certificate);
  const error = await failure(loadConfig(url, anything));
  expect(error).toMatchObject({ code: 'UNREADABLE', message: expect.stringMatching(cause) });
  expect(connections).toHaveLength(1);
});

test('a secure connection that drops is still retried', async () => {
  const { url, connections } = await serveSecurely((response) => response.destroy());
  expect((await failure(loadConfig(url, anything, { retries: 1 }))).message).toContain('ECONNRESET');
  expect(connections).toHaveLength(2);
});
