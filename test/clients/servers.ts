// Real servers on loopback, each for the length of one test file.
import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

export const host = '127.0.0.1';

/** Serves HTTP until `close` is called. */
export async function listen(listener?: RequestListener) {
  const server = createServer(listener);
  await once(server.listen(0, host), 'listening');
  const { port } = server.address() as { port: number };
  const close = () => once(server.close(), 'close', void server.closeAllConnections());
  return { port, url: `http://${host}:${port}`, close };
}

/**
 * Runs a server from before the file's first test until after its last. The port is set once the tests run.
 * `start` gets a free port and an empty folder, and gives the server's process.
 */
function serverProcess(start: (port: string, folder: string) => ChildProcess | Promise<ChildProcess>) {
  const address = { host, port: 0 };
  let folder, stop;
  beforeAll(async () => {
    const { port, close } = await listen();
    await close();
    address.port = port;
    folder = mkdtempSync(join(tmpdir(), 'server-'));
    const child = await start(`${port}`, folder);
    const exited = once(child, 'exit');
    // A pool's end() resolves before its connections have closed, and one that is cut off then raises an unhandled error.
    // So SIGTERM comes first, after which PostgreSQL waits for its clients to leave. SIGINT ends that wait.
    stop = () => {
      child.kill('SIGTERM');
      const timer = setTimeout(() => child.kill('SIGINT'), 2000);
      return exited.finally(() => clearTimeout(timer));
    };
    let output = '';
    await new Promise((resolve, reject) => {
      for (const stream of [child.stdout!, child.stderr!])
        stream.on('data', (text) => /ready to accept/i.test((output += text)) && resolve(output));
      exited.then(
        () => reject(new Error(`${child.spawnfile} ended before it was ready:\n${output}`)),
        reject,
      );
    });
  }, 120_000);
  afterAll(async () => {
    await stop?.();
    rmSync(folder, { recursive: true });
  });
  return address;
}

export const redisServer = () =>
  serverProcess((port, cwd) =>
    spawn('redis-server', ['--bind', host, '--port', port, '--save', ''], { cwd }),
  );

/** Debian keeps PostgreSQL's programs off the PATH, in a folder for each version. */
function postgresProgram(name: string) {
  const debian = '/usr/lib/postgresql';
  const paths = (existsSync(debian) ? readdirSync(debian) : []).map((it) => join(debian, it, 'bin', name));
  return paths.findLast(existsSync) ?? name;
}

const NOBODY = 65534;

/** An empty PostgreSQL server. What this gives serves as the options of a pg Pool: spread it inside a test. */
export function postgresServer() {
  const address = serverProcess(async (port, cwd) => {
    // PostgreSQL refuses to run as root.
    const isRoot = process.getuid?.() === 0;
    if (isRoot) chownSync(cwd, NOBODY, NOBODY);
    const options = { cwd, ...(isRoot && { uid: NOBODY, gid: NOBODY }) };
    const setUp = ['--username=postgres', '--auth=trust', '--no-sync', '--no-locale', '--encoding=UTF8'];
    await promisify(execFile)(postgresProgram('initdb'), [...setUp, 'data'], options);
    const args = ['-D', 'data', '-h', host, '-p', port, '--fsync=off', '--unix_socket_directories='];
    return spawn(postgresProgram('postgres'), args, options);
  });
  return Object.assign(address, { user: 'postgres', password: 'dummy', database: 'postgres' });
}

/** The connection string of a server from `postgresServer`. */
export const urlOf = ({ port }: { port: number }) => `postgres://postgres:dummy@${host}:${port}/postgres`;
