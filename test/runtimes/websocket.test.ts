import { transform } from 'esbuild';
import { node, SLOW } from '../package/commands.js';
import { documented, fixtures, projectOf } from './project.js';

test(
  "each WebSocket message has its connection's user and a service of its own, which closes once the message is handled",
  async () => {
    const files = fixtures('chat.js', 'chat-container.js');
    const recipe = await transform(documented('docs/fetch.md')['sockets.ts'], { loader: 'ts' });
    const project = await projectOf({
      'chat.js': files['chat.js'],
      'container.js': files['chat-container.js'],
      'sockets.js': recipe.code,
    });
    const { answers, events } = JSON.parse(await node(project, 'chat.js'));

    expect(answers).toEqual(
      ['ada', 'bob'].map((user) => ['one', 'two'].map((text) => `Hello, ${user}/${user}: ${text}`)),
    );
    const lives = Array.from({ length: 6 }, (_, id) =>
      events.map((event) => event.split(' ')).flatMap(([, of, what]) => (of === `${id}` ? what : [])),
    );
    expect(lives).toEqual(Array(6).fill(['greeted', 'closed']));
  },
  SLOW,
);
