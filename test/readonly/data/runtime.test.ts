// Data may mention an object that the whole program uses. Sharing the data must leave that object as it was.
import nodeConsole from 'node:console';
import nodeCrypto from 'node:crypto';
import fs from 'node:fs';
import timers from 'node:timers/promises';
import { Config, holding, read, rejection } from '../../support.js';
import { constant, facadeOf, loaded, overridden } from '../share.js';

class Logger {
  constructor(readonly output) {}
}

test.each<[string, object]>([
  ["Jest's console", console],
  ["Node's console", nodeConsole],
  ['crypto', crypto],
  ['crypto.subtle', crypto.subtle],
  ['Math', Math],
  ['JSON', JSON],
  ['Intl', Intl],
  ['globalThis', globalThis],
  ['the scheduler', timers.scheduler],
  ['TypeError.prototype', TypeError.prototype],
  ['Buffer.prototype', Buffer.prototype],
  ['Object.prototype', Object.prototype],
])('%s is itself in data, wherever it lies, and stays unfrozen', async (_, it) => {
  const all = [
    (await loaded({ it })).it,
    (await loaded(new Logger(it))).output,
    (await loaded(new Map([['it', it]]))).get('it'),
    (await loaded(Object.defineProperty({}, 'it', { get: () => it }))).it,
    overridden({ it }).it,
  ];
  expect(all.map((each) => each === it)).toEqual([true, true, true, true, true]);
  expect(Object.isExtensible(it)).toBe(true);
});

test("Node's modules work in data, and they and their parts stay unfrozen", async () => {
  const data = await loaded({ fs, nodeCrypto, timers });
  expect([data.fs.existsSync('.'), data.nodeCrypto.webcrypto.randomUUID().length]).toEqual([true, 36]);
  for (const it of [fs, fs.promises, nodeCrypto, nodeCrypto.webcrypto, timers, timers.scheduler])
    expect(Object.isExtensible(it)).toBe(true);
});

test.each<[string, object]>([
  ['process', process],
  ['performance', performance],
])('%s is refused with its path, and stays unfrozen', async (_, it) => {
  expect((await rejection(holding({ it }))).message).toContain('Config.it is an emitter');
  expect(Object.isExtensible(it)).toBe(true);
});

test("a user's class is frozen even if it is named like one of the runtime's", async () => {
  class Scheduler {}
  class Crypto {}
  expect((await loaded([new Scheduler(), new Crypto()])).map(Object.isFrozen)).toEqual([true, true]);
});

test('a service that holds the console still gives readers a view of it', async () => {
  const { output } = await facadeOf(new Logger(console));
  expect(() => (output.log = () => {})).toThrow('read-only');
});

test.each(['get', 'has', 'getPrototypeOf', 'ownKeys', 'getOwnPropertyDescriptor'])(
  'a Proxy that refuses %s, and every name, is itself in a constant and in an override',
  (trap) => {
    const refuse = () => {
      throw new Error('Not connected');
    };
    const remote = new Proxy({ a: 1 }, { get: refuse, [trap]: refuse });
    const container = constant({ remote });
    const scope = container.createScope().override(Config, { remote });
    for (const each of [container, scope]) expect(read(each, Config).remote === remote).toBe(true);
  },
);
