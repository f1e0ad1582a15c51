import { runInNewContext } from 'node:vm';
import { jest } from '@jest/globals';
import { build } from 'esbuild';
import { SLOW } from './commands.js';
import { createProject } from './project.js';

jest.setTimeout(SLOW);

/** Bundles a program for a browser, where an import of a Node module is an error. */
async function bundle(contents: string) {
  const resolveDir = await createProject({});
  const { outputFiles, metafile } = await build({
    stdin: { contents, resolveDir, loader: 'ts' },
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
    platform: 'browser',
    bundle: true,
    metafile: true,
    write: false,
  });
  const files = Object.entries(Object.values(metafile.outputs)[0].inputs)
    .filter(([path, { bytesInOutput }]) => bytesInOutput && path.includes('/dist/'))
    .map(([path]) => path.split('/dist/').at(-1));
  return { code: outputFiles[0].text, files };
}

test('a bundle of keys, fields and a container leaves out the rest, and runs without Node', async () => {
  const { code, files } = await bundle(`
    import { bootstrap, fromSingleton, SingletonContainer, singletonKey } from 'safer-singletons';
    const Theme = singletonKey('Theme');
    class Page { @fromSingleton(Theme, 'name') declare readonly theme }
    const container = new SingletonContainer();
    container.bindSingleton(Theme).toData(() => ({ name: 'dark' }));
    bootstrap(container).then(() => report([new Page().theme, Symbol.asyncDispose in container]));
  `);
  expect(await new Promise((report) => runInNewContext(code, { report }))).toEqual(['dark', true]);
  expect(files).toContain('fields/decorator.js');
  expect(code).not.toMatch(/explain\(\) was given|readSingleton\(\) was called|function copyOf/);
  expect(files.filter((file) => /explain|read-singleton|copy-of|^(config|hosts|testing)/.test(file))).toEqual(
    [],
  );
});

test('a bundle of keys has no container', async () => {
  const { files } = await bundle(
    `import { singletonKey } from 'safer-singletons'; report(singletonKey('Theme'));`,
  );
  expect(files).toContain('keys/key.js');
  expect(files.filter((file) => file.includes('/') && !file.startsWith('keys/'))).toEqual([]);
});
