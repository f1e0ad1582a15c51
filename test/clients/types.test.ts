import { fileURLToPath } from 'node:url';
import { createCompiler } from '../types/compiler.js';

const file = fileURLToPath(new URL('fixtures/options.ts', import.meta.url));

test.each(['typescript', 'typescript-5.4'])("%s accepts copies of real clients' options", (compiler) => {
  expect(createCompiler(compiler, 'legacy', [file]).errorsIn(file)).toEqual([]);
});
