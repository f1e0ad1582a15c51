// Runs the tests of this folder with the checkout's Jest. Arguments go to Jest: npm run test:clients -- -i redis
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const folder = import.meta.dirname;
const checkout = join(folder, '../..');

function run(cwd, command, args, options) {
  const { status, error } = spawnSync(command, args, { cwd, stdio: 'inherit', ...options });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}

const lockfile = readFileSync(join(folder, 'package-lock.json'), 'utf8');
const installed = join(folder, 'node_modules/.installed-lockfile');
if (!existsSync(installed) || readFileSync(installed, 'utf8') !== lockfile) {
  run(folder, 'npm', ['ci', '--no-audit', '--no-fund'], { shell: process.platform === 'win32' });
  writeFileSync(installed, lockfile);
}

run(checkout, process.execPath, [
  '--experimental-vm-modules',
  '--disable-warning=ExperimentalWarning',
  'node_modules/jest/bin/jest.js',
  '--config=test/clients/jest.config.js',
  ...process.argv.slice(2),
]);
