import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { text } from 'node:stream/consumers';
import { inject, injectable } from 'inversify';
import { fromSingleton } from 'safer-singletons';
import { application, Config, gate, tick } from '../support.js';

@injectable()
class Editor {
  @fromSingleton(Config, 'rights') declare readonly rights;
}

@injectable()
class Policy {
  constructor(@inject(Config) readonly config) {}
}

test('1,000 overlapping requests each read their own rights', async () => {
  const COUNT = 1000;
  const parent = await application();
  parent.bind(Editor).toSelf();
  parent.bind(Policy).toSelf().inSingletonScope();
  const shared = parent.get(Editor);

  const everyone = gate();
  let arrived = 0;
  const server = createServer(async (request, response) => {
    const child = parent.createChild().override(Config, 'rights', request.url);
    const seen = await child.run(async () => {
      const [owned, before] = [await child.getAsync(Editor), shared.rights];
      if (++arrived === COUNT) everyone.open();
      await everyone.opened;
      await tick();
      return [before, owned.rights, shared.rights, new Editor().rights, child.get(Policy).config.rights];
    });
    await child.dispose();
    response.end(JSON.stringify(seen));
  });
  await once(server.listen({ port: 0, host: '127.0.0.1', backlog: COUNT }), 'listening');

  try {
    const paths = Array.from({ length: COUNT }, (_, index) => `/rights-${index}`);
    const { port } = server.address() as any;
    const answers = paths.map(async (path) => {
      const [response] = await once(get({ host: '127.0.0.1', port, path, agent: false }), 'response');
      return JSON.parse(await text(response));
    });
    expect(await Promise.all(answers)).toEqual(paths.map((path) => Array(5).fill(path)));
    expect([shared.rights, parent.get(Policy).config.rights]).toEqual(['reader', 'reader']);
  } finally {
    server.close();
  }
});
