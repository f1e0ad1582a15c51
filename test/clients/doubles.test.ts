// Doubles that a factory gives. One that overrides a service is handed over as it is, and needs no check here.
import { jest } from '@jest/globals';
import { mock, mockDeep } from 'jest-mock-extended';
import sinon from 'sinon';
import mockito from 'ts-mockito';
import { SingletonContainer } from 'safer-singletons';
import { checksOf } from './share.js';

class Users {
  find(id: number): string {
    throw new Error(`No user ${id}`);
  }
}

checksOf({ create: () => sinon.createStubInstance(Users), expose: ['find'] })(
  'a sinon stub is programmed and checked',
  (users) => {
    users.find.withArgs(1).returns('Ann');
    const found = users.find(1);
    sinon.assert.calledOnceWithExactly(users.find, 1);
    return [found, users.find.callCount, users.find.firstCall.args, users instanceof Users];
  },
  ['Ann', 1, [1], true],
);

describe.each([
  ['jest.fn', () => ({ find: jest.fn() })],
  ['mock of jest-mock-extended', () => mock<Users>()],
])('a %s', (_, create) =>
  checksOf({ create, expose: ['find'] })(
    'is programmed and checked',
    (users) => {
      users.find.mockReturnValueOnce('Ann');
      const found = users.find(1);
      expect(users.find).toHaveBeenCalledWith(1);
      return [found, users.find.mock.calls];
    },
    ['Ann', [[1]]],
  ),
);

checksOf({ create: () => mockDeep(), expose: ['user'] })(
  'a deep mock has every member',
  (db) => {
    db.user.create.calledWith(1).mockReturnValue('Ann');
    return db.user.create(1);
  },
  'Ann',
);

// It answers `then` too, so it cannot pass through the awaits of `checksOf`.
test.each([undefined, ['find']])(
  "ts-mockito's mock of an interface is a service, with expose %p",
  async (expose) => {
    const users = mockito.mock<Users>();
    mockito.when(users.find(1)).thenReturn('Ann');
    const container = new SingletonContainer();
    container.bindSingleton(Users).toService(() => mockito.instance(users), { expose } as never);
    await container.start();
    expect([mockito.instance(users).find(1), container.get(Users).find(1)]).toEqual(['Ann', 'Ann']);
    mockito.verify(users.find(1)).twice();
    await container.dispose();
  },
);
