import { readFileSync } from 'node:fs';

/** The names of the packages that this folder installs. */
export const clients = Object.keys(
  JSON.parse(readFileSync(new URL('package.json', import.meta.url), 'utf8')).devDependencies,
);
