// Real servers on loopback, each for the length of one test file.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import { tmpdir } from 'node:os';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

export const host = '127.0.0.1';

/** Serves HTTP until `close` is called. */
export async function listen(listener?: RequestListener) {
  const server = createServer(listener);
  await once(server.listen(0, host), 'listening');
  const { port } = server.address() as { port: number };
  const close = () => once(server.close(), 'close', void server.closeAllConnections());
  return { port, url: `http://${host}:${port}`, close };
}

/** Runs a server from before the file's first test until after its last. The port is set once the tests run. */
function serverProcess(command: string, argsFor: (port: string) => string[]) {
  const address = { host, port: 0 };
  let stop;
  beforeAll(async () => {
    const { port, close } = await listen();
    await close();
    address.port = port;
    const child = spawn(command, argsFor(`${port}`), { cwd: tmpdir(), stdio: ['ignore', 'pipe', 'inherit'] });
    await once(child, 'spawn');
    const exited = once(child, 'exit');
    stop = () => (child.kill(), exited);
    await new Promise((resolve, reject) => {
      createInterface(child.stdout).on('line', (line) => /ready to accept/i.test(line) && resolve(line));
      exited.then(() => reject(new Error(`${command} ended before it was ready`)));
    });
  });
  afterAll(() => stop?.());
  return address;
}

export const redisServer = () =>
  serverProcess('redis-server', (port) => ['--bind', host, '--port', port, '--save', '']);

export function postgresServer() {
  const program = fileURLToPath(new URL('fixtures/postgres.js', import.meta.url));
  const address = serverProcess(process.execPath, (port) => [program, port]);
  return Object.assign(address, { user: 'postgres', password: 'dummy', database: 'postgres' });
}
