import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { node, SLOW } from '../package/commands.js';
import { createFolder, createProject } from '../package/project.js';
import { checkout } from '../package/tarball.js';

const program = `
  import { fromEnv, loadConfig } from 'safer-singletons/config';
  const anything = { '~standard': { version: 1, vendor: 'test', validate: (value) => ({ value }) } };
  const layers = ['a.json', 'b.yaml', 'c.toml', fromEnv('APP_', { file: '.env', expand: true })];
  Promise.all([loadConfig(layers, anything), loadConfig('broken.yaml', anything).catch((error) => error.code)])
    .then((outcomes) => console.log(JSON.stringify(outcomes)));
`;
const configuration = {
  'a.json': '{ "json": 1 } // why',
  'b.yaml': 'yaml: [&a 2, *a]',
  'c.toml': 'toml = 3',
  '.env': 'B=4\nAPP_ENV=${B}',
  'broken.yaml': 'a: [',
};

// The bundles run in a folder with no node_modules, as they do once deployed.
let deployed: string;

beforeAll(async () => {
  const project = await createProject({ 'main.mjs': program });
  await node(project, join(checkout, 'test/config/fixtures/bundle.js'));
  deployed = createFolder(configuration);
  cpSync(join(project, 'out'), deployed, { recursive: true });
}, SLOW);

test.each(['esbuild', 'rollup', 'webpack'].flatMap((bundler) => [`${bundler}.mjs`, `${bundler}.cjs`]))(
  'a program that reads every format runs as the bundle %s',
  async (bundle) => {
    const value = { json: 1, yaml: [2, 2], toml: 3, env: '4' };
    expect(JSON.parse(await node(deployed, bundle))).toEqual([value, 'SYNTAX']);
  },
);
