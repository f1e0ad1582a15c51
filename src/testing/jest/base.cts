import { join } from 'node:path';
import patterns from './patterns.cjs';

const transform = { [patterns.installed]: join(__dirname, 'to-commonjs.cjs') };
const transformIgnorePatterns = [`^(?!.*(${patterns.installed})).*${patterns.nodeModules}`];
const setupFilesAfterEnv = [join(__dirname, 'dispose-after-each.cjs')];
// With `automock`, Jest would mock this library, and load the mocks that inversify ships, which import Vitest.
const unmockedModulePathPatterns = patterns.library;

/** What Jest needs for this library, whatever compiles the project's own files. */
// Node offers a CommonJS module's members as named imports only if they are listed like this.
export = { transform, transformIgnorePatterns, setupFilesAfterEnv, unmockedModulePathPatterns };
