import { runInThisContext } from 'node:vm';

// Inside a test, `process` and `node:module` are Jest's stand-ins. The outer context still has Node's own.
const outerProcess: typeof process = runInThisContext('process');

/**
 * Node's own `require`, for compilers. Loaded through Jest, a compiler runs in the test's sandbox, where each use of
 * a global is slow, and is loaded and warmed up again for each test file.
 */
export const nativeRequire = outerProcess.getBuiltinModule('node:module').createRequire(import.meta.url);
