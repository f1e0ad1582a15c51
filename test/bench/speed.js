// Times every row of rows.js, or those whose case matches an argument, and prints a Markdown table.
import { execFileSync } from 'node:child_process';
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import ts from 'typescript';
import { rows } from './rows.js';

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);
const here = import.meta.dirname;

/** Compiles the cases into a project that imports the built package by its name, and gives the project's folder. */
function compileCases(folder) {
  const root = join(here, '../..');
  const project = join(folder, 'project');
  mkdirSync(join(project, 'node_modules'), { recursive: true });
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction');
  symlinkSync(root, join(project, 'node_modules/safer-singletons'), 'junction');
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');

  const compile = (name, suffix, legacy) => {
    const compilerOptions = { target: 'es2022', module: 'esnext', experimentalDecorators: legacy };
    const source = readFileSync(join(here, 'cases', name), 'utf8');
    const options = {
      compilerOptions: { ...compilerOptions, emitDecoratorMetadata: name === 'tsyringe.ts' },
    };
    writeFileSync(
      join(project, name.replace(/\.ts$/, suffix)),
      ts.transpileModule(source, options).outputText,
    );
  };
  for (const name of readdirSync(join(here, 'cases'))) compile(name, '.js', true);
  compile('spellings.ts', '.standard.js', false);
  return project;
}

/** Runs the cases in turns, and gives each one's fastest round: a busy machine only ever adds time. */
function measureAll(project, ids) {
  const rounds = Array.from({ length: ROUNDS }, () =>
    ids.map((id) => {
      const [file, name] = id.split('/');
      const args = [join(here, 'measure.js'), join(project, `${file}.js`), name];
      return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
    }),
  );
  const fastest = (results) => results.toSorted((a, b) => a.ns - b.ns)[0];
  return new Map(ids.map((id, index) => [id, fastest(rounds.map((round) => round[index]))]));
}

const figure = (number) => Number(number.toPrecision(number < 10 ? 2 : 3)).toLocaleString('en');

function printTable(chosen, results) {
  console.log('| Work | Contender | ns | Bytes | Target: measured |\n|---|---|--:|--:|---|');
  for (const [work, contender, id, ...targets] of chosen) {
    const { ns, bytes } = results.get(id);
    const verdicts = targets.map(([limit, ...others]) => {
      const [other] = others.toSorted((a, b) => results.get(a).ns - results.get(b).ns);
      const ratio = ns / results.get(other).ns;
      const name = rows.find((row) => row[2] === other)[1].replaceAll('*', '');
      return `${limit} × ${name}: ${ratio.toFixed(2)}${ratio > limit ? ', **missed**' : ''}`;
    });
    const allocated = bytes == null ? '' : Math.round(bytes);
    console.log(`| ${work} | ${contender} | ${figure(ns)} | ${allocated} | ${verdicts.join('; ')} |`);
  }
}

const pattern = new RegExp(process.argv[2] ?? '');
const chosen = rows.filter(([, , id]) => pattern.test(id));
const ids = new Set(
  chosen.flatMap(([, , id, ...targets]) => [id, ...targets.flatMap(([, ...others]) => others)]),
);
const folder = mkdtempSync(join(tmpdir(), 'bench-'));
try {
  printTable(chosen, measureAll(compileCases(folder), [...ids]));
} finally {
  rmSync(folder, { recursive: true });
}
