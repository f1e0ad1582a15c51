import { SingletonContainer } from 'safer-singletons';

async function share(how: 'toService' | 'toData', value, options) {
  const container = new SingletonContainer();
  container.bindSingleton('Client')[how](() => value, options);
  await container.start();
  return container.get<any>('Client');
}

export const asService = (value, options?) => share('toService', value, options);
export const asData = (value, options?) => share('toData', value, options);

interface Client {
  create(): any;
  /** The members that the checks, and the libraries in them, need. */
  expose: (string | symbol)[];
  close?(client): unknown;
}

/** Gives a `test` whose body must give one result on the bare client, on its facade, and on a facade with `expose`. */
export function checksOf({ create, expose, close }: Client) {
  const ways = {
    bare: (client) => client,
    shared: (client) => asService(client),
    'shared with expose': (client) => asService(client, { expose }),
    'in a property of a service': async (client) => (await asService({ client })).client,
  };
  return (name: string, use: (client) => unknown, expected: unknown) =>
    describe(name, () =>
      test.each(Object.keys(ways))('%s', async (way) => {
        const client = await create();
        try {
          expect(await use(await ways[way](client))).toEqual(expected);
        } finally {
          await close?.(client);
        }
      }),
    );
}
