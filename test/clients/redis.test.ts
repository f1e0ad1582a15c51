import { once } from 'node:events';
import { Redis } from 'ioredis';
import { copyOf } from 'safer-singletons';
import { redisServer } from './servers.js';
import { asData, checksOf } from './share.js';

const address = redisServer();

const check = checksOf({
  async create() {
    const redis = new Redis({ ...address });
    await redis.flushall();
    return redis;
  },
  expose: 'get set lpush multi status duplicate publish scanStream defineCommand twice'.split(' '),
  close: (redis) => redis.quit(),
});

check('runs commands', async (redis) => [await redis.set('a', 1), await redis.get('a'), redis.status], [
  'OK',
  '1',
  'ready',
]);

check('runs a transaction', (redis) => redis.multi().incr('n').incr('n').exec(), [
  [null, 1],
  [null, 2],
]);

check(
  'hands on the promise of a command whose callback took the failure',
  async (redis) => {
    await redis.lpush('list', 1);
    let promise;
    const error = await new Promise<Error>((resolve) => (promise = redis.get('list', resolve)));
    // A chained promise would be a second one, which nothing handles.
    return [error.message.split(' ')[0], await promise.catch((same) => same === error)];
  },
  ['WRONGTYPE', true],
);

check(
  'publishes to its duplicate',
  async (redis) => {
    const listener = redis.duplicate();
    try {
      await listener.subscribe('news');
      return (await Promise.all([once(listener, 'message'), redis.publish('news', 'a')]))[0];
    } finally {
      await listener.quit();
    }
  },
  ['news', 'a'],
);

check(
  'streams its keys',
  async (redis) => {
    await redis.set('a', 1);
    return (await redis.scanStream().toArray()).flat();
  },
  ['a'],
);

check(
  'gains a command',
  (redis) => {
    redis.defineCommand('twice', { numberOfKeys: 0, lua: 'return ARGV[1] * 2' });
    return redis.twice(4);
  },
  8,
);

check(
  'can be wrapped in a Proxy, as a queue library does',
  (redis) =>
    new Proxy(redis, { get: (target, name) => (name === 'get' ? () => 'wrapped' : target[name]) }).get('a'),
  'wrapped',
);

test('a client opens with a copy of shared options', async () => {
  const redis = new Redis(copyOf(await asData({ ...address })));
  expect([await redis.ping(), await redis.quit()]).toEqual(['PONG', 'OK']);
});
