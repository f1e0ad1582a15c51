import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import * as library from 'safer-singletons';
import { compileApart } from './compile-apart.js';

export interface Job {
  source: string;
  compiler: string;
  legacy: boolean;
  define: boolean;
  target: string;
  importHelpers?: boolean;
  /** For Babel: whether the decorators plugin runs before TypeScript is stripped. */
  decoratorsFirst?: boolean;
}

/** The compiler's complaint, or its output by variant: plain, minified and so on. */
export type Compiled = { error?: string; outputs?: Record<string, string> };

export const pathTo = (relative: string) => fileURLToPath(new URL(relative, import.meta.url));

export const fixture = (name: string) => readFileSync(pathTo(`fixtures/${name}`), 'utf8');

/** Rewrites the decorated fields of a fixture, which are written with `declare`, in another spelling. */
export function respell(source: string, spelling: string): string {
  if (spelling === 'declare') return source;
  return source.replace(/\) (declare )?(static )?readonly ([^:]+):/g, (_, declared, isStatic = '', name) => {
    return `) ${isStatic}${spelling} ${name}${declared && !isStatic ? '!' : ''}:`;
  });
}

export const compile: (jobs: Job[]) => Promise<Compiled[]> = compileApart;

/** Runs a compiled fixture against the library under test. */
export function load(code: string, require: (name: string) => unknown = () => library): any {
  const module = { exports: {} };
  new Function('module', 'exports', 'require', code)(module, module.exports, require);
  return module.exports;
}

/** The rows of the table under a heading of docs/toolchains.md, without its header. */
export function documentedTable(heading: string): string[][] {
  const section = readFileSync(pathTo('../../docs/toolchains.md'), 'utf8').split(`## ${heading}\n`)[1]!;
  const rows = /^(?:\|.*\n)+/m.exec(section)![0].trim().split('\n').slice(2);
  return rows.map((row) =>
    row
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim().replaceAll('`', '')),
  );
}
