// Builds and serves the files of "Next.js" in docs/servers.md, and routes that use scopePerFetch.
import { readFileSync } from 'node:fs';
import { parse } from 'node:path';
import { jest } from '@jest/globals';
import { SLOW } from '../../package/commands.js';
import { checkout } from '../../package/tarball.js';
import { testFetchHost } from '../../runtimes/fetch-cases.js';
import { eventually, start } from '../../runtimes/support.js';
import { documented, launch, projectOf } from './support.js';

jest.setTimeout(SLOW);

const NEXT = 'node_modules/next/dist/bin/next';
const { 'next.config.js': config } = documented('next.config.js');

const sources = documented(
  'keys.ts',
  'container.ts',
  'main.ts',
  'instrumentation.ts',
  'app/greeting/route.ts',
);

const scopedRoute = `
  import { readSingleton } from 'safer-singletons';
  import { Settings } from '../../keys';

  export async function GET(request: Request) {
    await using scope = globalThis.container.createScope().override(Settings, 'greeting', new URL(request.url).searchParams.get('to'));
    return await scope.run(async () => {
      await new Promise((resolve) => setTimeout(resolve, 50));
      return new Response(readSingleton(Settings, 'greeting'));
    });
  }`;

// As docs/fetch.md says: no container has been started when `next build` evaluates this module.
const fetchRoute = `
  import { scopeOf, scopePerFetch } from 'safer-singletons/fetch';
  import { createContainer } from '../../container';
  import { Settings } from '../../keys';

  const scoped = scopePerFetch((globalThis.container ??= createContainer()));
  export const GET = scoped(async (request) => new Response(scopeOf(request).get(Settings).greeting));`;

const casesRoute = `
  import { route, serve } from './handler';

  export const GET = serve(route);
  export const POST = GET;`;

const page = `
  import { connection } from 'next/server';
  import { readSingleton } from 'safer-singletons';
  import { Settings } from '../keys';

  export default async function Page() {
    await connection();
    return <h1>{readSingleton(Settings, 'greeting')}</h1>;
  }`;

const servers = [];
afterAll(() => Promise.all(servers.map((server) => server.stop())));

/** `settings` is the text of the project's configuration. */
async function serve(settings: string) {
  const project = await projectOf({
    ...Object.fromEntries(
      Object.entries(sources).map(([name, code]) => [name, code.replaceAll(".js'", "'")]),
    ),
    'app/scoped/route.ts': scopedRoute,
    'app/fetch/route.ts': fetchRoute,
    'app/cases/route.ts': casesRoute,
    'app/cases/handler.js': readFileSync(`${checkout}/test/runtimes/fixtures/handler.js`, 'utf8'),
    'app/layout.tsx': 'export default ({ children }) => <html><body>{children}</body></html>;',
    'app/page.tsx': page,
    'settings.js': settings,
    // The project's packages are links into the checkout, and Turbopack follows none that leaves its root.
    'next.config.js': `
      import settings from './settings.js';
      export default {
        ...settings,
        turbopack: { root: ${JSON.stringify(parse(checkout).root)} },
        typescript: { ignoreBuildErrors: true },
      };`,
  });
  const build = launch(project, NEXT, 'build');
  if (await build.exitCode) throw new Error(build.output());
  const server = start(project, [process.execPath, NEXT, 'start', '--hostname', '127.0.0.1', '--port', '0']);
  servers.push(server);
  const printed = (pattern: RegExp) => eventually(() => expect(server.output()).toMatch(pattern));
  await printed(/Ready/);
  const [origin] = /http:\/\/127\.0\.0\.1:\d+/.exec(server.output())!;
  return { origin, printed, ask: (path) => fetch(origin + path) };
}

describe('with the documented configuration', () => {
  let server;
  beforeAll(async () => void (server = await serve(config)));
  const textOf = async (path) => (await server.ask(path)).text();

  test('a route and a page read the container that instrumentation.ts started', async () => {
    expect(await Promise.all(['/scoped?to=a', '/scoped?to=b', '/greeting'].map(textOf))).toEqual([
      'a',
      'b',
      'Hello',
    ]);
    expect(await textOf('/')).toContain('<h1>Hello</h1>');
  });

  test('so does a route that scopePerFetch wraps', async () => expect(await textOf('/fetch')).toBe('Hello'));

  // Next.js drops the Content-Length of every route.
  testFetchHost(() => `${server.origin}/cases`, { sendsLength: false });
});

test('without serverExternalPackages, the error says that there are two copies and how to get one', async () => {
  const { ask, printed } = await serve('export default {};');
  expect((await ask('/greeting')).status).toBe(500);
  await printed(/Two copies.*serverExternalPackages/);
});
