import { mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach } from '@jest/globals';

/** Gives each test of the calling file an empty folder. */
export function temporaryFolder() {
  let root: string;
  beforeEach(() => void (root = realpathSync(mkdtempSync(join(tmpdir(), 'editor-test-')))));
  afterEach(() => rmSync(root, { recursive: true, force: true }));

  return {
    path: (name = '') => join(root, name),
    write: (name: string, content: string | Buffer) => writeFileSync(join(root, name), content),
    /** Every file with its bytes, to show that nothing was created or changed. */
    snapshot: () =>
      Object.fromEntries(readdirSync(root).map((name) => [name, readFileSync(join(root, name), 'base64')])),
  };
}
