// Checks the TypeScript blocks of the README and docs against the packed package. For one page:
//   npm test -- test/docs -t scopes.md
//
//   ```ts           compiles, with strict and experimentalDecorators
//   ```ts standard  compiles with standard decorators
//   ```ts run       also runs, and prints just what its `// prints:` comments say, a line each
//   ```ts test      also passes under the Jest preset
//
// A block whose first line is `// name.ts` can be imported as './name.js' on the same page.
// A yaml or dotenv block whose first line is `# name` is a file that the page's programs can read.
import { join } from 'node:path';
import { node, SLOW } from '../package/commands.js';
import { createProject, type Files, link, runJest } from '../package/project.js';
import { manifest } from '../package/tarball.js';
import { compile, compilerOptions } from './compile.js';
import { type Block, blocksOf, linesOf, promisedBy, readPage } from './markdown.js';

/** The pages whose samples need other people's packages. `npm run test:clients` checks them. */
export const CLIENT_PAGES = ['docs/servers.md', 'docs/clients.md', 'docs/jobs.md', 'docs/transactions.md'];

/** These two build one program, which `npm run test:clients` runs on PostgreSQL. */
export const TUTORIAL_PAGES = ['docs/guide.md', 'docs/testing-database.md'];

/** The pages whose samples `npm run test:runtimes` checks. */
export const RUNTIME_PAGES = ['docs/fetch.md', 'docs/user-interfaces.md'];

const fileOf = ({ name, line, language }: Block) => name ?? `line-${line}.${language}`;
const isLegacy = ({ flags }: Block) => !flags.includes('standard');

/** Each sample is padded, so that the line number of an error is a line of the page. */
const filesOf = (samples: Block[]) =>
  Object.fromEntries(samples.map((sample) => [fileOf(sample), '\n'.repeat(sample.line) + sample.code]));

const dataOf = (blocks: Block[]) =>
  Object.fromEntries(
    blocks
      .filter(({ language, name }) => name && /^(yaml|dotenv)$/.test(language))
      .map(({ name, code }) => [name, code]),
  );

/** A project with the checkout's development packages, and with `clients` from that folder of test. */
export async function createSampleProject(files: Files, clients: string[] = [], folder = 'clients') {
  const packages = Object.keys(manifest.devDependencies).filter((name) => !clients.includes(name));
  const project = await createProject(files, packages);
  for (const name of clients) link(project, name, `../test/${folder}/node_modules/${name}`);
  return project;
}

export async function build(samples: Block[], clients: string[] = [], data: Files = {}, folder?: string) {
  const project = await createSampleProject(
    { 'package.json': { type: 'module' }, ...data, ...filesOf(samples) },
    clients,
    folder,
  );
  const errors = [true, false].flatMap((legacy) => {
    const files = samples.filter((sample) => isLegacy(sample) === legacy).map(fileOf);
    return files.length > 0 ? compile(project, files, legacy) : [];
  });
  return { project, errors };
}

/** Declares the tests of one page. */
export function testSamples(page: string, clients: string[] = [], folder?: string) {
  const blocks = blocksOf(readPage(page));
  const samples = blocks.filter(({ language }) => /^([cm]?tsx?|typescript)$/i.test(language));
  if (samples.length === 0) return;
  let building: ReturnType<typeof build>;
  const built = () => (building ??= build(samples, clients, dataOf(blocks), folder));

  test('every sample has a known fence and a name of its own', () => {
    for (const { language, flags } of samples)
      expect([language, ...flags].join(' ')).toMatch(/^tsx?( (standard|run|test))*$/);
    expect(samples.map(fileOf).filter((file, index, all) => all.indexOf(file) < index)).toEqual([]);
  });

  test('every sample compiles', async () => expect((await built()).errors).toEqual([]), SLOW);

  for (const sample of samples.filter(({ flags }) => flags.includes('run'))) {
    test(
      `the program at line ${sample.line} prints what it says`,
      async () => {
        const output = await node((await built()).project, fileOf(sample).replace(/tsx?$/, 'js'));
        expect(linesOf(output)).toEqual(promisedBy(sample.code));
      },
      SLOW,
    );
  }

  for (const legacy of [true, false]) {
    const tests = samples.filter((sample) => sample.flags.includes('test') && isLegacy(sample) === legacy);
    if (tests.length === 0) continue;
    test(
      `the tests at lines ${tests.map(({ line }) => line).join(', ')} pass`,
      async () => {
        const testMatch = tests.map((sample) => join('<rootDir>', fileOf(sample)));
        const files = {
          'package.json': { jest: { preset: 'safer-singletons', testMatch } },
          // `isolatedModules` keeps Jest from checking the types that "every sample compiles" has checked.
          'tsconfig.json': {
            compilerOptions: { ...compilerOptions, experimentalDecorators: legacy, isolatedModules: true },
          },
          ...filesOf(samples),
        };
        // Jest keeps a cache for each `id`. With the same one, inversify is converted to CommonJS only once.
        const passed = await runJest(await createSampleProject(files, clients, folder), ['--id=samples']);
        expect(passed.length).toBeGreaterThanOrEqual(tests.length);
      },
      SLOW,
    );
  }
}
