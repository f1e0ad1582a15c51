// For the folders of tests that have packages of their own, which an install of the checkout does not fetch.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

function run(cwd, command, args, options) {
  const { status, error } = spawnSync(command, args, { cwd, stdio: 'inherit', ...options });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}

/** Installs a folder's packages if its lockfile has changed, then runs Node in the checkout. */
export function runWithPackagesOf(folder, args) {
  const lockfile = readFileSync(join(folder, 'package-lock.json'), 'utf8');
  const installed = join(folder, 'node_modules/.installed-lockfile');
  if (!existsSync(installed) || readFileSync(installed, 'utf8') !== lockfile) {
    run(folder, 'npm', ['ci', '--no-audit', '--no-fund'], { shell: process.platform === 'win32' });
    writeFileSync(installed, lockfile);
  }
  run(join(import.meta.dirname, '..'), process.execPath, args);
}
