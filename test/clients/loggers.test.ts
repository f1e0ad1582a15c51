import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { pino } from 'pino';
import { pinoHttp } from 'pino-http';
import winston from 'winston';
import { listen } from './servers.js';
import { asService, checksOf } from './share.js';

let stream: PassThrough;
beforeEach(() => void (stream = new PassThrough()));

const nextLine = async () => JSON.parse((await once(stream, 'data'))[0]);

describe('pino', () => {
  const create = () => pino({ base: null, timestamp: false, redact: ['secret'] }, stream);
  const check = checksOf({ create, expose: ['info', 'child', 'level', 'levels', 'isLevelEnabled'] });

  check('logs', (log) => (log.info({ secret: 1 }, 'a %d', 2), nextLine()), {
    level: 30,
    secret: '[Redacted]',
    msg: 'a 2',
  });
  check('has a level', (log) => [log.level, log.isLevelEnabled('debug'), log.levels.values.info], [
    'info',
    false,
    30,
  ]);
  check(
    'makes a child, whose level its maker may set',
    (log) => {
      const child = log.child({ id: 1 });
      child.level = 'debug';
      child.debug('a');
      return nextLine();
    },
    { level: 20, id: 1, msg: 'a' },
  );
  checksOf({ create, expose: ['child'] })(
    'serves pinoHttp',
    async (logger) => {
      const middleware = pinoHttp({ logger });
      const server = await listen((request, response) => middleware(request, response, () => response.end()));
      const [{ msg, req }] = await Promise.all([nextLine(), fetch(`${server.url}/a`)]).finally(server.close);
      return [msg, req.url];
    },
    ['request completed', '/a'],
  );

  test('has a level that readers can set only with facade: false', async () => {
    const guarded = await asService(create());
    expect(() => (guarded.level = 'debug')).toThrow('facade: false');
    const open = await asService(create(), { facade: false });
    open.level = 'debug';
    expect([guarded.isLevelEnabled('debug'), open.isLevelEnabled('debug')]).toEqual([false, true]);
  });
});

describe('winston', () => {
  const check = checksOf({
    create: () => winston.createLogger({ transports: [new winston.transports.Stream({ stream })] }),
    expose: ['info', 'child', 'add', 'remove', 'transports'],
    close: (logger) => logger.close(),
  });

  check('logs', (log) => (log.info('a', { id: 1 }), nextLine()), { level: 'info', message: 'a', id: 1 });
  check('makes a child', (log) => (log.child({ id: 1 }).warn('a'), nextLine()), {
    level: 'warn',
    message: 'a',
    id: 1,
  });
  check('removes its own transport', (log) => log.remove(log.transports[0]).transports.length, 0);
  check(
    'adds a transport',
    (log) => log.add(new winston.transports.Console()).transports.map((each) => each.name),
    [undefined, 'console'],
  );
});
