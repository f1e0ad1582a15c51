// Installs for real, so it needs the npm registry: `npm run test:install`.
import { pathToFileURL } from 'node:url';
import { jest } from '@jest/globals';
import { linesOf } from '../docs/markdown.js';
import { node, run, SLOW } from './commands.js';
import { commandFor, EXAMPLE_TESTS, setUpFor } from './documented.js';
import { createFolder, runJest } from './project.js';
import { readmeExample } from './readme-example.js';
import { copySource, packed } from './tarball.js';

jest.setTimeout(SLOW);

const QUIET = ['--prefer-offline', '--no-audit', '--no-fund'];

const sources = {
  tarball: async () => (await packed()).tarball,

  async 'git URL'() {
    const repository = createFolder();
    copySource(repository);
    const settings = ['user.name=test', 'user.email=test@example.invalid', 'commit.gpgsign=false'];
    const git = (...args: string[]) =>
      run(repository, 'git', ...settings.flatMap((it) => ['-c', it]), ...args);
    await git('init');
    await git('add', '.');
    await git('commit', '-m', 'Copy the source');
    return `git+${pathToFileURL(repository)}`;
  },
};

test.each(Object.keys(sources))(
  "from a %s, the README's example runs by import and by require",
  async (source) => {
    const project = createFolder({ 'package.json': {}, ...readmeExample.files });
    await run(project, 'npm', 'install', ...QUIET, await sources[source]());
    for (const file of Object.keys(readmeExample.files))
      expect(linesOf(await node(project, file))).toEqual(readmeExample.prints);
    const installed = linesOf(await run(project, 'npm', 'ls', '--all', '--parseable'));
    expect(installed.filter((path) => /node_modules.*(sql|jest|typescript)/.test(path))).toEqual([]);
  },
);

test('the documented install command gives the preset all that it needs', async () => {
  const project = createFolder({ 'package.json': {}, ...setUpFor('Jest') });
  await run(project, 'npm', 'install', ...QUIET, await sources.tarball());
  await run(project, 'npm', ...commandFor('Jest').slice(1), ...QUIET);
  expect(await runJest(project)).toEqual(EXAMPLE_TESTS);
});
