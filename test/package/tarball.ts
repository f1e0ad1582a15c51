import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { run } from './commands.js';

export const checkout = fileURLToPath(new URL('../..', import.meta.url));
export const runFolder = process.env.TEST_RUN_FOLDER!;
export const manifest = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8'));

const folder = join(runFolder, 'packed');
const tarball = join(folder, `${manifest.name}-${manifest.version}.tgz`);
const unpacked = join(folder, 'package');

/** Copies what a clone needs to build the package. */
export function copySource(target: string) {
  const names = ['package.json', 'package-lock.json', 'tsconfig.json', '.gitignore', 'README.md', 'LICENSE'];
  for (const name of [...names, 'src', 'docs'])
    cpSync(join(checkout, name), join(target, name), { recursive: true });
}

/** Builds and packs a copy of the checkout. The first test file to ask does the work, and the others wait for it. */
export async function packed() {
  const [done, failed] = [join(folder, 'done'), join(folder, 'failed')];
  if (isFirst()) {
    await pack().then(
      () => writeFileSync(done, ''),
      (error) => writeFileSync(failed, error.message),
    );
  }
  while (!existsSync(done)) {
    if (existsSync(failed)) throw new Error(`The package was not packed: ${readFileSync(failed, 'utf8')}`);
    await setTimeout(200);
  }
  return { tarball, unpacked };
}

function isFirst() {
  try {
    mkdirSync(folder);
    return true;
  } catch (error) {
    if (error.code === 'EEXIST') return false;
    throw error;
  }
}

async function pack() {
  const source = join(folder, 'source');
  copySource(source);
  symlinkSync(join(checkout, 'node_modules'), join(source, 'node_modules'), 'junction');
  await run(source, 'npm', 'pack', '--offline', '--no-update-notifier', '--pack-destination', folder);
  await run(folder, 'tar', '-xzf', tarball);
}
