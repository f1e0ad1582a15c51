import { cpSync, mkdirSync, mkdtempSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { node } from './commands.js';
import { checkout, manifest, packed, runFolder } from './tarball.js';

/** Contents by path. An object is written as JSON. */
export type Files = Record<string, string | object>;

/** What npm installs along with the package. */
const REQUIRED = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies }).filter(
  (name) => !manifest.peerDependenciesMeta?.[name]?.optional,
);

export function write(project: string, files: Files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(project, name)), { recursive: true });
    writeFileSync(join(project, name), typeof content === 'string' ? content : JSON.stringify(content));
  }
}

export function createFolder(files: Files = {}) {
  const folder = mkdtempSync(join(runFolder, 'project-'));
  write(folder, files);
  return folder;
}

/** Stands in for `npm install name`, with no network. */
export function link(project: string, name: string, installedAs = name) {
  const path = join(project, 'node_modules', name);
  mkdirSync(dirname(path), { recursive: true });
  symlinkSync(join(checkout, 'node_modules', installedAs), path, 'junction');
}

/** A project outside the checkout that has the packed package, what that requires, and `packages`. */
export async function createProject(files: Files, packages: string[] = []) {
  const project = createFolder(files);
  cpSync((await packed()).unpacked, join(project, 'node_modules', manifest.name), { recursive: true });
  for (const name of new Set([...REQUIRED, ...packages])) link(project, name);
  return project;
}

/** Runs the project's Jest, and gives the names of the tests that passed. Rejects if any failed. */
export async function runJest(project: string, args: string[] = [], nodeArgs: string[] = []) {
  const report = join(project, 'report.json');
  const cache = join(runFolder, 'jest-cache');
  const options = ['--runInBand', '--json', `--outputFile=${report}`, `--cacheDirectory=${cache}`];
  await node(
    project,
    ...nodeArgs,
    'node_modules/jest/bin/jest.js',
    ...options,
    '--testTimeout=60000',
    ...args,
  );
  return passedIn(readFileSync(report, 'utf8'));
}

/** Reads the JSON report of Jest or Vitest. */
export function passedIn(report: string): string[] {
  return JSON.parse(report)
    .testResults.flatMap((file) => file.assertionResults)
    .filter(({ status }) => status === 'passed')
    .map(({ title }) => title);
}

export const fixture = (name: string) => readFileSync(join(checkout, 'test/package/fixtures', name), 'utf8');
