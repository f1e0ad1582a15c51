// Runs the files of "Reloads" in docs/servers.md.
import { jest } from '@jest/globals';
import { node, SLOW } from '../../package/commands.js';
import { write } from '../../package/project.js';
import { compiledProjectOf, documented, fixtures, launch, projectOf, until } from './support.js';

jest.setTimeout(SLOW);

const files = documented('keys.ts', 'container.ts', 'main.ts');

/** The documented container with another greeting, and with a service that is slow to close. */
const containerOf = (greeting: string) =>
  files['container.ts'].replace('Hello', greeting).replace(
    'return container;',
    `container.bindSingleton(Symbol.for('Pool')).toService(() => {
      console.log('> opened ${greeting}');
      return { dispose: () => new Promise((done) => setTimeout(done, 100)).then(() => console.log('> closed ${greeting}')) };
    });
    return container;`,
  );

const entry = `
  import { fromSingleton, readSingleton } from 'safer-singletons';
  import { Settings } from './keys.js';
  import './main.js';

  class Banner {
    @fromSingleton(Settings, 'greeting') declare readonly greeting: string;
  }
  const fromFirstLoad = (globalThis.banner ??= new Banner());
  const load = (globalThis.loads = (globalThis.loads ?? 0) + 1);
  export const answer = () => [load, readSingleton(Settings, 'greeting'), fromFirstLoad.greeting].join(' ');`;

test.each(['ssrLoadModule', 'the module runner'])(
  'under Vite with %s, each edit closes the last container and starts the next',
  async (loader) => {
    const project = await projectOf({
      ...files,
      ...fixtures('dev-server.js'),
      'container.ts': containerOf('Hello'),
      'entry.ts': entry,
      'tsconfig.json': { compilerOptions: { target: 'es2022', experimentalDecorators: true } },
    });
    const { printed, output } = launch(project, 'dev-server.js', loader);
    const [, port] = await printed(/port (\d+)/);
    const ask = async () => (await fetch(`http://127.0.0.1:${port}`)).text();
    const answerAfter = (last: string) =>
      until(async () => {
        const answer = await ask();
        return answer !== last && answer;
      }, output);

    expect(await ask()).toBe('1 Hello Hello');
    write(project, { 'container.ts': containerOf('Welcome') });
    expect(await answerAfter('1 Hello Hello')).toBe('2 Welcome Welcome');
    // The key is made again, and the object from the first load must still find it.
    write(project, { 'keys.ts': `${files['keys.ts']}// Edited.\n` });
    expect(await answerAfter('2 Welcome Welcome')).toBe('3 Welcome Welcome');

    expect([...output().matchAll(/^> (.*)/gm)].map(([, step]) => step)).toEqual([
      'opened Hello',
      'closed Hello',
      'opened Welcome',
      'closed Welcome',
      'opened Welcome',
    ]);
  },
);

test("React's StrictMode starts the application twice, and so does a second mount", async () => {
  const project = await compiledProjectOf({
    ...files,
    ...documented('use-application.ts'),
    ...fixtures('strict-mode.js'),
  });
  expect(await node(project, 'strict-mode.js')).toBe('Hello after 2 effects\nHello after 4 effects\n');
});
