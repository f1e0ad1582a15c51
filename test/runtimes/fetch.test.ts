import { build } from 'esbuild';
import { SLOW } from '../package/commands.js';
import { testFetchHost } from './fetch-cases.js';
import { documented, fixtures, projectOf } from './project.js';
import { hosts } from './runtimes.js';
import { eventually } from './support.js';

let project: string;

beforeAll(async () => {
  project = await projectOf(fixtures('app.js', 'handler.js'));
}, SLOW);

describe.each(Object.keys(hosts))('Hono on %s', (host) => {
  let server;
  beforeAll(async () => void (server = await hosts[host](project, 'app.js')));
  // workerd tells a worker of a hang-up only when it next writes.
  describe('with scopePerFetch', () =>
    testFetchHost(() => server.url, { noticesIdleHangUp: host !== 'workerd' }));
  afterAll(() => server?.stop());
});

describe('the application of docs/fetch.md', () => {
  let documentedProject: string;

  beforeAll(async () => {
    documentedProject = await projectOf(documented('docs/fetch.md'));
    await build({ absWorkingDir: documentedProject, entryPoints: ['*.ts'], outdir: '.' });
  }, SLOW);

  test.each(Object.keys(hosts))('greets each user on %s', async (host) => {
    const server = await hosts[host](documentedProject, 'app.js');
    const greet = async (user) => (await fetch(server.url, { headers: { 'x-user': user } })).text();
    const greetings = await Promise.all(['ada', 'bob'].map(greet)).finally(server.stop);
    expect(greetings).toEqual(['Hello, ada', 'Hello, bob']);
  });
});

test('a worker that is bundled without the workerd condition fails loudly', async () => {
  const server = await hosts.workerd(project, 'app.js', ['browser']);
  try {
    expect((await fetch(`${server.url}?route=text&user=ada`)).status).toBe(500);
    await eventually(() => expect(server.output()).toContain('cannot keep a scope across await'));
  } finally {
    await server.stop();
  }
});
