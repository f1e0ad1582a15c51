import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { documentedTable, fixture, pathTo, respell } from './set-ups.js';

const spellings = ['declare', 'readonly', 'accessor'];
const folder = realpathSync(mkdtempSync(join(tmpdir(), 'toolchains-')));
const projectFor = (mode: string, spelling: string) => join(folder, `${mode}-${spelling}`);
let outcomes: Record<string, Record<string, string>>;

beforeAll(async () => {
  const library = join(folder, 'node_modules/safer-singletons');
  await build({ entryPoints: [pathTo('../../src/index.ts')], bundle: true, format: 'esm', outdir: library });
  writeFileSync(join(library, 'package.json'), '{ "type": "module", "exports": "./index.js" }');
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');

  const projects = ['legacy', 'standard'].flatMap((mode) =>
    spellings.map((spelling) => {
      const project = projectFor(mode, spelling);
      const compilerOptions = { target: 'ES2022', experimentalDecorators: mode === 'legacy' };
      mkdirSync(project);
      writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
      writeFileSync(join(project, 'app.ts'), respell(fixture('app.ts'), spelling));
      return project;
    }),
  );
  const { stdout } = await promisify(execFile)(process.execPath, [pathTo('run-tools.js'), ...projects]);
  outcomes = JSON.parse(stdout);
}, 120_000);

afterAll(() => rmSync(folder, { recursive: true }));

const expected: Record<string, RegExp> = {
  works: /^read reader$/,
  INVALID_FIELD: /^INVALID_FIELD .* Write "declare readonly rights"/,
  'does not compile': /Decorators are not valid here|Invalid or unexpected token/,
  'decorator dropped': /^read undefined$/,
};

const cells = documentedTable('Vite and tsx').flatMap(([tool, mode, ...row]) =>
  spellings.map((spelling, column) => [tool!, mode!, spelling, row[column]!] as const),
);

test.each(cells)('%s with %s decorators and %s: %s', (tool, mode, spelling, outcome) => {
  expect(outcomes[projectFor(mode, spelling)]![tool]).toMatch(expected[outcome]!);
});
