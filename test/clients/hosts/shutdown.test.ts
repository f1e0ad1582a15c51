// Runs the lines of "Shut down" in docs/jobs.md.
import { once } from 'node:events';
import { Agent, request as sendRequest } from 'node:http';
import { text } from 'node:stream/consumers';
import { SLOW } from '../../package/commands.js';
import { compiledProjectOf, documented, fixtures, launch } from './support.js';

let project: string;
beforeAll(async () => {
  project = await compiledProjectOf({ ...documented('shutdown.ts'), ...fixtures('closing-server.js') });
}, SLOW);

/** Sends SIGTERM while a request on a kept connection is half sent. */
async function terminate(...args: string[]) {
  const { child, printed, output, exitCode } = launch(project, 'closing-server.js', ...args);
  const [, port] = await printed(/port (\d+)/);
  const request = sendRequest({
    host: '127.0.0.1',
    port,
    method: 'POST',
    agent: new Agent({ keepAlive: true }),
  });
  request.write('the ');
  await printed(/> request/);
  child.kill('SIGTERM');
  await printed(/> SIGTERM/);
  const steps = () => [...output().matchAll(/^> (clos.*)/gm)].map(([, step]) => step);
  return { request, exitCode, output, steps };
}

async function finish(request) {
  const [response] = await once(request.end('order'), 'response');
  return text(response);
}

test('the request finishes, its copy closes before what that depends on, and the process exits', async () => {
  const { request, exitCode, steps } = await terminate('600000');
  expect(await finish(request)).toBe('saved the order of Ada');
  expect(await exitCode).toBe(0);
  expect(steps()).toEqual(
    ['Transaction', 'Queue', 'Database'].flatMap((name) => [`closing ${name}`, `closed ${name}`]),
  );
});

test.each(['Queue', 'Transaction'])(
  'if the disposer of %s hangs, the rest are called at the deadline, and it is named',
  async (stuck) => {
    const { request, exitCode, steps, output } = await terminate('3000', stuck);
    expect(await finish(request)).toBe('saved the order of Ada');
    expect(await exitCode).toBe(1);
    expect(steps().filter((step) => step.startsWith('closing'))).toEqual([
      'closing Transaction',
      'closing Queue',
      'closing Database',
    ]);
    expect(steps()).not.toContain(`closed ${stuck}`);
    expect(output().replace(/^> .*/gm, '')).toContain(stuck);
  },
);

test('a request that never finishes is cut at the deadline, and every singleton is still told to close', async () => {
  const { request, exitCode, steps } = await terminate('1000');
  const [error] = await once(request, 'error');
  expect(error.code).toBe('ECONNRESET');
  expect(await exitCode).toBe(1);
  expect(steps()).toEqual(expect.arrayContaining(['closing Queue', 'closing Database']));
});

test('a client that goes on asking over its kept connection does not hold the shutdown up', async () => {
  const { request, exitCode } = await terminate('20000');
  const { agent, host, socket } = request;
  const options = { agent, host, port: socket.remotePort, method: 'POST' };
  // Each request comes while the transaction of the one before is still closing.
  let answered = 0;
  for (let next = request; await finish(next).catch(() => false); next = sendRequest(options)) answered++;
  expect(await exitCode).toBe(0);
  expect([1, 2]).toContain(answered);
});
