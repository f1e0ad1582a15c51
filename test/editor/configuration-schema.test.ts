import { describe, expect, test } from '@jest/globals';
import { configurationSchema } from '../../src/editor/configuration-schema.js';

const faults = (input: unknown) =>
  configurationSchema.safeParse(input).error?.issues.map(({ message }) => message);

describe('rights', () => {
  test.each([
    ['owner', 'owner'],
    ['Owner', 'owner'],
    [' owner ', 'owner'],
    ['WRITER\u00a0', 'writer'],
    [undefined, 'reader'],
  ])('%j reads as %s', (rights, expected) => {
    expect(configurationSchema.parse({ rights }).rights).toBe(expected);
  });

  test.each([['admin'], ['owners'], ['owner, writer'], [''], [null], [true], [['owner']]])(
    '%j is an error',
    (rights) => {
      expect(faults({ rights })).toEqual(['must be owner, writer or reader']);
    },
  );
});

test.each(['Rights', 'rights ', 'lastModifcationDate', 'role'])('the unknown key %j is reported', (key) => {
  expect(faults({ [key]: 'owner' })).toEqual([
    `unknown key "${key}"; the keys are rights and lastModificationDate`,
  ]);
});

test.each([['owner'], [[]], [null]])('%j is no configuration', (input) => {
  expect(faults(input)).toEqual(['must be an object with the keys rights and lastModificationDate']);
});

describe('lastModificationDate', () => {
  test.each([
    ['2020-04-03', '2020-04-03T00:00:00.000Z'],
    ['2020-4-3', '2020-04-03T00:00:00.000Z'],
    ['2020-02-29', '2020-02-29T00:00:00.000Z'],
    ['2020-04-03T10:20', '2020-04-03T10:20:00.000Z'],
    ['2020-04-03T10:20:30', '2020-04-03T10:20:30.000Z'],
    [' 2020-04-03 10:20:30 ', '2020-04-03T10:20:30.000Z'],
    ['2020-04-03 10:20:30 UTC', '2020-04-03T10:20:30.000Z'],
    ['2020-04-03t10:20:30,5z', '2020-04-03T10:20:30.500Z'],
    ['2020-04-03T10:20:30.1239999Z', '2020-04-03T10:20:30.123Z'],
    ['2020-04-03T01:00:00+05:30', '2020-04-02T19:30:00.000Z'],
    ['2020-04-03T01:00:00+0530', '2020-04-02T19:30:00.000Z'],
    ['2020-04-03T01:00:00+530', '2020-04-02T19:30:00.000Z'],
    ['2020-04-03 9:20:30.10 -5', '2020-04-03T14:20:30.100Z'],
    [new Date('2020-04-03T10:20:30Z'), '2020-04-03T10:20:30.000Z'],
  ])('%j is the instant %s', (lastModificationDate, expected) => {
    expect(configurationSchema.parse({ lastModificationDate }).lastModificationDate).toEqual(
      new Date(expected),
    );
  });

  test.each([null, undefined])('%s means that there is none', (lastModificationDate) => {
    expect(configurationSchema.parse({ lastModificationDate })).toEqual({ rights: 'reader' });
  });

  test.each([
    ['03/04/2020', 'is ambiguous'],
    ['3.4.20 10:20', 'is ambiguous'],
    ['2020-02-30', 'is impossible'],
    ['2021-02-29T00:00:00Z', 'is impossible'],
    ['2020-13-01', 'is impossible'],
    ['2020-04-03T24:00', 'is impossible'],
    ['2020-04-03T10:60', 'is impossible'],
    ['31/12/2020', 'is not an ISO date'],
    ['2020-04-03 10:20 PM', 'is not an ISO date'],
    ['2020-04-03 10:20 CST', 'is not an ISO date'],
    ['2020-04-03T10:20+25:00', 'is not an ISO date'],
    ['', 'is not an ISO date'],
    [1585909230, 'must be a date'],
    [new Date(NaN), 'must be a date'],
  ])('%j is refused: it %s', (lastModificationDate, fault) => {
    expect(faults({ lastModificationDate })).toEqual([expect.stringContaining(fault)]);
  });
});
