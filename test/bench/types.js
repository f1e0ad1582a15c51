// What decorated fields cost the compiler: one file is checked with and without its decorators, against dist.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { median } from './median.js';

const FIELDS = 200;
const MEMBERS_PER_LEVEL = [5, 5, 2, 2, 1, 5]; // 500 leaves, each 6 steps deep
const LEAF_TYPES = ['string', 'number', 'boolean', 'Date', 'readonly string[]'];
const ROUNDS = 7;

const require = createRequire(import.meta.url);
const interfaces = [];
const leaves = [];

/** Declares a level of the configuration. Every level is a type of its own and leads back to the root. */
function declareLevel(name, steps) {
  const members = Array.from({ length: MEMBERS_PER_LEVEL[steps.length] }, (_, index) => {
    const step = `${name.toLowerCase()}${index}`;
    if (steps.length < MEMBERS_PER_LEVEL.length - 1) {
      return `${step}: ${declareLevel(`${name}${index}`, [...steps, step])}`;
    }
    leaves.push({ path: [...steps, step].join('.'), type: LEAF_TYPES[index] });
    return `${step}: ${LEAF_TYPES[index]}`;
  });
  interfaces.push(`export interface ${name} { ${members.join('; ')}; fallback?: Config }`);
  return name;
}
declareLevel('Config', []);

function source(decorated) {
  const fields = Array.from({ length: FIELDS }, (_, index) => {
    // A stride that is coprime with 500 gives every field a path of its own, spread over the whole tree.
    const leaf = leaves[(index * 7) % leaves.length];
    const { path, type } =
      index % 10 === 0 ? { path: `fallback.${leaf.path}`, type: `${leaf.type} | undefined` } : leaf;
    return `${decorated ? `@fromSingleton(Config, '${path}') ` : ''}readonly field${index}!: ${type};`;
  });
  return [
    `import { fromSingleton, singletonKey } from 'safer-singletons';`,
    ...interfaces,
    `export const Config = singletonKey<Config>('Config');`,
    'export class Reader {',
    ...fields,
    '}',
  ].join('\n');
}

function writeProject(directory, name, { decorated, legacy }) {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: 'ES2022',
    lib: ['ES2022'],
    types: [],
    module: 'nodenext',
    experimentalDecorators: legacy,
    paths: { 'safer-singletons': [fileURLToPath(new URL('../../dist/index.d.ts', import.meta.url))] },
  };
  const project = join(directory, `${name}.json`);
  writeFileSync(join(directory, `${name}.mts`), source(decorated));
  writeFileSync(project, JSON.stringify({ compilerOptions, files: [`${name}.mts`] }));
  return project;
}

/** Runs tsc in a new process, as a user does. A type error throws, so a broken file is never timed. */
function check(project) {
  const args = [require.resolve('typescript/bin/tsc'), '-p', project, '--extendedDiagnostics'];
  const start = performance.now();
  const report = execFileSync(process.execPath, args, { encoding: 'utf8' });
  const whole = performance.now() - start;
  return { whole, checker: Number(/Check time:\s+([\d.]+)s/.exec(report)[1]) * 1000 };
}

const cases = [
  { label: 'No decorators', decorated: false, legacy: true },
  { label: 'Legacy decorators', decorated: true, legacy: true },
  { label: 'Standard decorators', decorated: true, legacy: false },
];
const directory = mkdtempSync(join(tmpdir(), 'types-bench-'));
try {
  const projects = cases.map((options, index) => writeProject(directory, `case${index}`, options));
  // The cases take turns, so that a busy moment on the machine slows them all.
  const rounds = Array.from({ length: ROUNDS }, () => projects.map(check));
  const time = (index, part) => median(rounds.map((round) => round[index][part]));
  const cells = (index, part) =>
    `${time(index, part).toFixed(0)} ms | ${(time(index, part) / time(0, part)).toFixed(2)}x`;

  const title = `${FIELDS} fields, ${leaves.length} leaves, TypeScript ${require('typescript/package.json').version}`;
  console.log(`| ${title} | Whole \`tsc\` run | Ratio | Its check phase alone | Ratio |`);
  console.log('| --- | ---: | ---: | ---: | ---: |');
  cases.forEach(({ label }, index) =>
    console.log(`| ${label} | ${cells(index, 'whole')} | ${cells(index, 'checker')} |`),
  );
} finally {
  rmSync(directory, { recursive: true });
}
