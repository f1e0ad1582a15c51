// Programs that work on a plain Container, with parents, names and odd values, give the same on ours.
import { Container } from 'inversify';
import { SingletonContainer } from 'safer-singletons';
import { injecting, thrown } from '../support.js';

/** Refuses every look but the one for `then`, which inversify takes too. */
function strictProxy(target: object = {}) {
  const refuse = () => {
    throw new Error('not connected');
  };
  const traps = [
    'has',
    'ownKeys',
    'getPrototypeOf',
    'getOwnPropertyDescriptor',
    'isExtensible',
    'set',
    'defineProperty',
  ];
  return new Proxy(target, {
    ...Object.fromEntries(traps.map((trap) => [trap, refuse])),
    get: (_, name) => (name === 'then' ? undefined : refuse()),
  });
}

describe.each([Container, SingletonContainer])('%p', (Kind) => {
  describe.each<[string, (syntax) => unknown]>([
    ['a name', (syntax) => syntax.whenNamed('test')],
    ['a tag', (syntax) => syntax.whenTagged('stage', 'test')],
    ['a condition', (syntax) => syntax.when(() => false)],
  ])('autobinds a class whose only binding has %s', (_, constrain) => {
    test.each(['the container', 'its parent'])('in %s', (where) => {
      class Clock {}
      const parent = new Kind();
      const container = new Kind({ parent });
      constrain((where === 'its parent' ? parent : container).bind(Clock).toConstantValue('frozen'));
      expect(container.get(injecting(Clock), { autobind: true }).parts[0]).toBeInstanceOf(Clock);
    });

    test('when it is asked for directly', () => {
      class Clock {}
      const container = new Kind({ autobind: true });
      constrain(container.bind(Clock).toConstantValue('frozen'));
      expect(container.get(Clock)).toBeInstanceOf(Clock);
    });
  });

  describe.each([
    ['an object', () => strictProxy()],
    ['a function', () => strictProxy(() => {})],
  ])('hands on a strict Proxy of %s unexamined', (_, make) => {
    test.each<[string, (syntax, value) => unknown]>([
      ['a constant', (syntax, value) => syntax.toConstantValue(value)],
      ['a dynamic value', (syntax, value) => syntax.toDynamicValue(() => value)],
      ['a shared dynamic value', (syntax, value) => syntax.toDynamicValue(() => value).inSingletonScope()],
      ['a shared resolved value', (syntax, value) => syntax.toResolvedValue(() => value).inSingletonScope()],
      [
        "an activation handler's result",
        (syntax, value) => syntax.toConstantValue(1).onActivation(() => value),
      ],
    ])('as %s', async (_, bind) => {
      const remote = make();
      const container = new Kind();
      bind(container.bind('remote'), remote);
      container.bind('user').to(injecting('remote')).inSingletonScope();
      const values = [
        container.get('remote'),
        await container.getAsync('remote'),
        new Kind({ parent: container }).get('remote'),
        container.get<any>('user').parts[0],
      ];
      expect(values.map((value) => value === remote)).toEqual([true, true, true, true]);
      await (container instanceof SingletonContainer ? container.dispose() : container.unbindAllAsync());
    });
  });

  describe.each([1, 2])(
    "lets a child's binding use a built service, %i above it, that depends on the same key",
    (depth) => {
      test.each<[string, (syntax) => unknown]>([
        ['in a dynamic value', (syntax) => syntax.toDynamicValue(({ get }) => ({ audit: get('audit') }))],
        [
          'in a shared dynamic value',
          (syntax) => syntax.toDynamicValue(({ get }) => ({ audit: get('audit') })).inSingletonScope(),
        ],
        [
          'in an async dynamic value',
          (syntax) => syntax.toDynamicValue(async ({ getAsync }) => ({ audit: await getAsync('audit') })),
        ],
      ])(
        '%s',
        async (_, bind) => {
          let child = new Kind();
          child.bind('log').toConstantValue('plain');
          child.bind('audit').to(injecting('log')).inSingletonScope();
          const audit = child.get('audit');
          for (let level = 0; level < depth; level++) child = new Kind({ parent: child });
          bind(child.bind('log'));
          expect((await child.getAsync<any>('log')).audit).toBe(audit);
        },
        5000,
      );
    },
  );

  describe.each(['inSingletonScope', 'inTransientScope'])(
    'names the members of a cycle that a child closes %s',
    (lifetime) => {
      test.each([
        ['built', 'log'],
        ['built', 'audit'],
        ['not built', 'log'],
      ])('if the service is %s and %s is asked for', (state, key) => {
        const parent = new Kind();
        parent.bind('log').to(injecting()).inSingletonScope();
        parent.bind('store').to(injecting('log')).inSingletonScope();
        parent.bind('audit').to(injecting('store')).inSingletonScope();
        if (state === 'built') parent.get('audit');
        const child = new Kind({ parent });
        child.bind('log').to(injecting('audit'))[lifetime]();
        const { message } = thrown(() => child.get(key));
        for (const member of ['log', 'audit', 'store']) expect(message).toContain(member);
      });
    },
  );
});
