import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { write } from '../package/project.js';
import { checkout } from '../package/tarball.js';
import { eventually, start } from './support.js';

/** The program in the package that npm chose for this platform. */
function binary(scope: string, path: string) {
  const folder = join(checkout, 'test/runtimes/node_modules', scope);
  return readdirSync(folder)
    .map((name) => join(folder, name, path))
    .find(existsSync)!;
}

export const DENO = [binary('@deno', 'deno'), 'run', '--cached-only', '--allow-net=127.0.0.1'];
export const BUN = [binary('@oven', 'bin/bun'), '--no-install'];
const WORKERD = [
  binary('@cloudflare', 'bin/workerd'),
  'serve',
  'worker.capnp',
  '--control-fd=1',
  '--verbose',
];

async function listen(project: string, command: string[], files: Record<string, string>) {
  write(project, files);
  const server = start(project, command);
  const port = await eventually(() => {
    expect(server.output()).toMatch(/"port":\d+/);
    return /"port":(\d+)/.exec(server.output())![1];
  }).catch((error) => server.stop().then(() => Promise.reject(error)));
  return { ...server, url: `http://127.0.0.1:${port}/` };
}

const serving = (entry: string, lines: string) => `
  import app from './${entry}';
  const options = { fetch: app.fetch, hostname: '127.0.0.1', port: 0 };
  const tell = ({ port }) => console.log(JSON.stringify({ port }));
  ${lines}`;

/** Each serves the default export of a project's file, on a free port of the loopback address. */
export const hosts = {
  Node: (project: string, entry: string) =>
    listen(project, [process.execPath, 'node.js'], {
      'node.js': serving(entry, "(await import('@hono/node-server')).serve(options, tell);"),
    }),

  Deno: (project: string, entry: string) =>
    listen(project, [...DENO, 'deno.js'], {
      'deno.js': serving(entry, 'Deno.serve({ ...options, onListen: tell }, app.fetch);'),
    }),

  Bun: (project: string, entry: string) =>
    listen(project, [...BUN, 'bun.js'], {
      'bun.js': serving(entry, 'tell(Bun.serve({ ...options, development: false }));'),
    }),

  /** With the conditions that Wrangler bundles with, and no more of Node than its async context. */
  async workerd(project: string, entry: string, conditions = ['workerd', 'worker', 'browser']) {
    await build({
      absWorkingDir: project,
      entryPoints: [entry],
      outfile: 'worker.js',
      bundle: true,
      format: 'esm',
      conditions,
      external: ['node:async_hooks'],
    });
    return listen(project, WORKERD, {
      'worker.capnp': `
        using Workerd = import "/workerd/workerd.capnp";
        const config :Workerd.Config = (
          services = [(name = "main", worker = (
            modules = [(name = "worker.js", esModule = embed "worker.js")],
            compatibilityDate = "2025-05-05",
            compatibilityFlags = ["nodejs_als"],
          ))],
          sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
        );`,
    });
  },
};
