import { mkdtempSync, realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Jest's global set-up: one temporary folder, so that all the test files of a run share one tarball. */
export default function () {
  process.env.TEST_RUN_FOLDER = realpathSync(mkdtempSync(join(tmpdir(), 'safer-singletons-')));
}
