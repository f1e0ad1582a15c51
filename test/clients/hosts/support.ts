import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { afterEach } from '@jest/globals';
import { compile } from '../../docs/compile.js';
import { blocksOf, readPage } from '../../docs/markdown.js';
import { CLIENT_PAGES, createSampleProject } from '../../docs/samples.js';
import type { Files } from '../../package/project.js';
import { clients } from '../packages.js';

export const fixtures = (...names: string[]) =>
  Object.fromEntries(
    names.map((name) => [name, readFileSync(new URL(`fixtures/${name}`, import.meta.url), 'utf8')]),
  );

/** Files of the manual, by the names in their first lines. Of two with one name, that of docs/servers.md is taken. */
export function documented(...names: string[]) {
  const blocks = CLIENT_PAGES.flatMap((page) => blocksOf(readPage(page)));
  return Object.fromEntries(names.map((name) => [name, blocks.find((block) => block.name === name)!.code]));
}

/** A project of ES modules that has the packed package and the packages of test/clients. */
export const projectOf = (files: Files) =>
  createSampleProject({ 'package.json': { type: 'module' }, ...files }, clients);

/** The same, with JavaScript beside each TypeScript file. */
export async function compiledProjectOf(files: Files, legacyDecorators = true) {
  const project = await projectOf(files);
  const sources = Object.keys(files).filter((name) => name.endsWith('.ts'));
  expect(compile(project, sources, legacyDecorators)).toEqual([]);
  return project;
}

export async function until(condition, describe = () => `${condition}`) {
  const deadline = Date.now() + 40_000;
  for (;;) {
    const result = await condition();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`It never came true: ${describe()}`);
    await setTimeout(10);
  }
}

const children = [];
afterEach(() => children.splice(0).forEach((child) => child.kill('SIGKILL')));

/** Starts Node for the length of one test. */
export function launch(cwd: string, ...args: string[]) {
  const env = { PATH: process.env.PATH, HOME: cwd, NO_COLOR: '1', NEXT_TELEMETRY_DISABLED: '1' };
  const child = spawn(process.execPath, args, { cwd, env });
  children.push(child);
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  return {
    child,
    output: () => output,
    printed: (pattern: RegExp) =>
      until(
        () => pattern.exec(output),
        () => `${pattern} in\n${output.replace(/^(.{300}).+/gm, '$1')}`,
      ),
    exitCode: once(child, 'close').then(([code]) => code),
  };
}
