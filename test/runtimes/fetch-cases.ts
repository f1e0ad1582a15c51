// What must hold on every host that serves fixtures/handler.js.
import { get } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { eventually } from './support.js';

export function testFetchHost(urlOf: () => string, { noticesIdleHangUp = true, sendsLength = true } = {}) {
  const address = (route, user, rest = {}) => `${urlOf()}?${new URLSearchParams({ route, user, ...rest })}`;
  const ask = (route, user, rest = {}, init?) => fetch(address(route, user, rest), init);
  const eventsOf = async (user, rest = {}) => (await ask('events', user, rest)).json();
  const checked = new Map<string, string[]>();
  const me = (user) => `${user}/${user};`;

  /** Waits for the user's connection to close, with these events before it. */
  async function expectClosed(user, ...between) {
    checked.set(user, ['opened', ...between, 'closed']);
    await eventually(async () => expect(await eventsOf(user)).toEqual(checked.get(user)));
  }

  /** A request on a connection of its own, so that destroying it hangs up. */
  const call = (route, user) => get(address(route, user), { agent: false }).on('error', () => {});

  test('overlapping requests each read their own values', async () => {
    const users = Array.from({ length: 12 }, (_, index) => `user${index}`);
    const answers = users.map(async (user) => (await ask('overlap', user, { of: users.length })).text());
    expect(await Promise.all(answers)).toEqual(users.map((user) => `${user} ${me(user)}`));
    for (const user of users) await expectClosed(user);
  });

  test("overlapping streams are each produced in their request's scope, which closes after the last chunk", async () => {
    const users = ['ada', 'bob', 'cy'];
    const answers = users.map(async (user) => (await ask('stream', user)).text());
    expect(await Promise.all(answers)).toEqual(users.map((user) => me(user).repeat(3)));
    for (const user of users) await expectClosed(user);
  });

  test('a hang-up cancels the stream in its scope, and then closes the scope', async () => {
    const request = call('endless', 'leaver');
    await new Promise((resolve) => request.on('response', (response) => response.once('data', resolve)));
    expect(await eventsOf('leaver')).toEqual(['opened']);
    request.destroy();
    await expectClosed('leaver', `cancelled ${me('leaver')}`);
  });

  if (noticesIdleHangUp)
    test('a hang-up closes the scope of a stream that has nothing to send', async () => {
      const request = call('idle', 'listener');
      await new Promise((resolve) => request.on('response', (response) => response.once('data', resolve)));
      request.destroy();
      await expectClosed('listener');
    });

  test('after an early hang-up the handler keeps its services, and they close when it has answered', async () => {
    const request = call('late', 'early');
    await eventually(async () => expect(await eventsOf('early')).toEqual(['opened']));
    request.destroy();
    await setTimeout(50);
    await eventsOf('early', { add: 'told to go on' });
    await expectClosed('early', 'told to go on', `answered ${me('early')}`, `cancelled ${me('early')}`);
  });

  test('a stream that fails breaks the response, and closes the scope', async () => {
    await expect(ask('failing', 'unlucky').then((response) => response.text())).rejects.toThrow();
    await expectClosed('unlucky');
  });

  test('with no body, the scope has closed when the response arrives', async () => {
    const response = await ask('empty', 'quiet');
    expect([response.status, response.headers.get('x-user')]).toEqual([204, me('quiet')]);
    expect(await eventsOf('quiet')).toEqual(['opened', 'closed']);
    await expectClosed('quiet');
  });

  test('an answer to HEAD closes the scope, though nobody reads its body', async () => {
    expect((await ask('cookies', 'head', {}, { method: 'HEAD' })).status).toBe(201);
    await expectClosed('head');
  });

  test('the status, the headers and several cookies arrive unchanged', async () => {
    const response = await ask('cookies', 'baker', {}, { method: 'POST', body: 'posted' });
    expect([response.status, response.headers.get('content-type')]).toEqual([201, 'text/html']);
    expect(response.headers.getSetCookie()).toEqual(['a=1; Expires=Wed, 01 Jan 2048 00:00:00 GMT', 'b=2']);
    expect(await response.text()).toBe(`${me('baker')}posted`);
    await expectClosed('baker');
  });

  test.each([
    ['text', 'content-type', /^text\/plain/],
    ['blob', 'content-type', /^text\/csv/],
    ...(sendsLength ? [['sized', 'content-length', /^12$/]] : []),
  ])('a %s body keeps its %s', async (route, name, value) => {
    const response = await ask(route, route);
    expect(response.headers.get(name)).toMatch(value);
    expect(await response.text()).toBe(me(route));
    await expectClosed(route);
  });

  test('a set-up that throws is a 500, and what it built is closed', async () => {
    expect((await ask('empty', 'refused', { refuse: 1 })).status).toBe(500);
    await expectClosed('refused');
  });

  test('a handler that throws is a 500, and what it built is closed', async () => {
    expect((await ask('throwing', 'thrower')).status).toBe(500);
    await expectClosed('thrower');
  });

  afterAll(async () => {
    // Nothing was closed a second time later on.
    for (const [user, events] of checked) expect(await eventsOf(user)).toEqual(events);
    expect(await eventsOf('a closed connection')).toEqual([]);
  });
}
