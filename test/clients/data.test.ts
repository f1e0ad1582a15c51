// Other people's objects inside a configuration.
import { Temporal } from '@js-temporal/polyfill';
import { Decimal } from 'decimal.js';
import { cleanEnv, port } from 'envalid';
import i18next from 'i18next';
import { produce } from 'immer';
import { DateTime, Duration } from 'luxon';
import { copyOf, SingletonContainer } from 'safer-singletons';
import { z } from 'zod';
import { asData, asService } from './share.js';

const immutable = [DateTime, Duration, Decimal, z.ZodType];

const ways = {
  bare: (value) => value,
  loaded: async (value) => (await asData({ value }, { immutable })).value,
  overridden(value) {
    const parent = new SingletonContainer();
    parent.bindSingleton('Config').toData(() => ({}), { immutable });
    return parent.createChild().override('Config', { value }).get<any>('Config').value;
  },
  copied: async (value) => copyOf(await asData({ value }, { immutable })).value,
  'in a property of a service': async (value) => (await asService({ value })).value,
};

describe.each(Object.keys(ways))('%s', (way) => {
  const share = ways[way];

  test('luxon', async () => {
    const [day, span] = await share([DateTime.utc(2020, 1, 6, { locale: 'en' }), Duration.fromISO('P1D')]);
    expect([day.weekNumber, day.toFormat('cccc'), day.plus(span).toISODate()]).toEqual([
      2,
      'Monday',
      '2020-01-07',
    ]);
  });

  test('decimal.js', async () => {
    const rate = await share(new Decimal('0.1'));
    expect([`${rate.plus('0.2')}`, `${new Decimal(3).times(rate)}`]).toEqual(['0.3', '0.3']);
  });

  test('Temporal', async () => {
    const day = await share(Temporal.PlainDate.from('2020-01-31'));
    expect(`${day.add({ months: 1 }).since(day)}`).toBe('P29D');
  });

  test('zod', async () => {
    const schema = await share(z.object({ size: z.number().default(1) }));
    expect([schema.parse({}), z.array(schema).safeParse([{ size: 'a' }]).success]).toEqual([
      { size: 1 },
      false,
    ]);
  });

  test('envalid', async () => {
    const env = await share(cleanEnv({ PORT: '80', NODE_ENV: 'production' }, { PORT: port() }));
    expect([env.PORT, env.isProduction, JSON.stringify(env)]).toEqual([80, true, '{"PORT":80}']);
    expect(() => env.PROT).toThrow('PROT');
  });

  test('immer', async () => {
    const next = produce(await share({ list: [1] }), (draft: any) => void draft.list.push(2));
    expect(next).toEqual({ list: [1, 2] });
  });
});

test('i18next writes to its options, so it needs a copy of shared ones', async () => {
  const options = await asData({ lng: 'en', ns: ['app'], resources: { en: { app: { hello: 'Hello' } } } });
  expect(() => i18next.createInstance().init(options)).toThrow('not extensible');
  const t = await i18next.createInstance().init(copyOf(options));
  expect(t('hello')).toBe('Hello');
});
