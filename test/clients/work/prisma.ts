import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { launch } from '../hosts/support.js';
import { checkout } from '../../package/tarball.js';
import { createFolder, link } from '../../package/project.js';

const SCHEMA = `
generator client {
  provider            = "prisma-client"
  output              = "generated"
  moduleFormat        = "esm"
  importFileExtension = "js"
}
datasource db {
  provider = "postgresql"
}
model notes {
  id     Int     @id @default(autoincrement())
  text   String
  author String?
}`;

/** Runs `prisma generate` for the table of notes, and gives the sources that it wrote. */
export async function prismaClientFiles() {
  const folder = createFolder({
    'schema.prisma': SCHEMA,
    // Without these, Prisma would look for updates and download an engine that only migrations use.
    'offline.cjs': `Object.assign(process.env, { CHECKPOINT_DISABLE: '1', PRISMA_SCHEMA_ENGINE_BINARY: process.execPath });`,
  });
  link(folder, '@prisma/client', '../test/clients/node_modules/@prisma/client');
  const program = join(checkout, 'test/clients/node_modules/prisma/build/index.js');
  const { exitCode, output } = launch(
    folder,
    '--require',
    './offline.cjs',
    program,
    'generate',
    '--no-hints',
  );
  if (await exitCode) throw new Error(output());
  const names = readdirSync(join(folder, 'generated'), { recursive: true, encoding: 'utf8' });
  return Object.fromEntries(
    names
      .filter((name) => name.endsWith('.ts'))
      .map((name) => [`generated/${name}`, readFileSync(join(folder, 'generated', name), 'utf8')]),
  );
}
