import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

// Mutation testing asks for the same jobs thousands of times.
const results = new Map();

/** Has compile.js do some jobs, in a process of its own. */
export async function compileApart(jobs) {
  const input = JSON.stringify(jobs);
  if (!results.has(input)) {
    const script = fileURLToPath(new URL('compile.js', import.meta.url));
    const running = promisify(execFile)(process.execPath, [script], { maxBuffer: 2 ** 28 });
    running.child.stdin.end(input);
    results.set(input, JSON.parse((await running).stdout));
  }
  return results.get(input);
}
