import { EventEmitter } from 'node:events';
import { createRequest, createResponse } from 'node-mocks-http';
import { scopeOf, scopePerRequest } from 'safer-singletons/http';
import { app, byPath, rights, settle, Work } from '../../hosts/http/support.js';

describe.each([
  ['with no events, as it comes', {}],
  ['with events', { eventEmitter: EventEmitter }],
])("node-mocks-http's response %s", (_, options) => {
  test.each([
    ['end', '/a'],
    ['send', '/a'],
    ['json', '"/a"'],
  ])("gets the request's values, and %s() closes its services", async (method, body) => {
    const [request, response] = [createRequest({ url: '/a' }), createResponse(options)];
    let answer;
    scopePerRequest(await app(), byPath)(request, response, () => (answer = rights()));
    const work = scopeOf(request).get(Work);
    await settle();
    expect(work.closed).toBe(0);
    response[method](answer);
    await settle();
    expect([response._getData(), work.closed]).toEqual([body, 1]);
  });
});
