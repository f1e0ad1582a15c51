import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createProject, type Files, link } from '../package/project.js';
import { checkout } from '../package/tarball.js';

/** The files directly in a folder of fixtures. */
export function fixtures(folder: string): Record<string, string> {
  const path = join(checkout, 'test/runners/fixtures', folder);
  const files = readdirSync(path, { withFileTypes: true }).filter((entry) => entry.isFile());
  return Object.fromEntries(files.map(({ name }) => [name, readFileSync(join(path, name), 'utf8')]));
}

/** A project with the packed package, some of the checkout's packages, and some of this folder's. */
export async function projectWith(files: Files, { current = [] as string[], own = [] as string[] }) {
  const project = await createProject(files, current);
  // `vitest-3.0` is installed as `vitest`.
  for (const name of own) link(project, name.replace(/-[\d.]+$/, ''), `../test/runners/node_modules/${name}`);
  return project;
}
