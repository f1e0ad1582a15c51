import { spawn } from 'node:child_process';
import { setTimeout } from 'node:timers/promises';

/** Repeats a check until it passes. */
export async function eventually(check: () => unknown) {
  const deadline = Date.now() + 15_000;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await setTimeout(20);
    }
  }
}

/** Starts a program, with its update checks and its telemetry off. */
export function start(cwd: string, [command, ...args]: string[]) {
  const env = {
    HOME: cwd,
    NO_COLOR: '1',
    DENO_NO_UPDATE_CHECK: '1',
    DO_NOT_TRACK: '1',
    NEXT_TELEMETRY_DISABLED: '1',
  };
  const child = spawn(command, args, { cwd, env });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const ended = new Promise<string>((resolve) => child.on('close', () => resolve(output)));
  return { output: () => output, ended, stop: () => (child.kill('SIGKILL'), ended) };
}
