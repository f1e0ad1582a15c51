import { execFile } from 'node:child_process';

/** The time-out of a test that starts compilers or test runners. */
export const SLOW = 600_000;

// A user's shell has none of the variables that npm and Jest set for this run.
const OURS =
  /^(JEST_|NODE_OPTIONS$|NODE_ENV$|FORCE_COLOR$|npm_(package|lifecycle)_|npm_config_local_prefix$)/;
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !OURS.test(name)));

/** Gives what a command printed, or rejects with all of its output. */
export function run(cwd: string, command: string, ...args: string[]): Promise<string> {
  const options = { cwd, env: { ...env, NO_COLOR: '1' }, timeout: SLOW, maxBuffer: 2 ** 26 };
  return new Promise((resolve, reject) =>
    execFile(command, args, options, (error, stdout) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout),
    ),
  );
}

export const node = (cwd: string, ...args: string[]) => run(cwd, process.execPath, ...args);
