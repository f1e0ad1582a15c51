import { runCli } from '../../src/editor/cli.js';
import { Terminal } from '../../src/editor/terminal.js';

/** Runs a command line in this process, as if it were typed in `folder`. */
export async function runEditor(folder: string, args: string[]) {
  const output = { stdout: '', stderr: '' };
  const terminal = new Terminal(
    { write: (text) => (output.stdout += text) },
    { write: (text) => (output.stderr += text) },
  );
  const code = await runCli(args, folder, terminal);
  return { code, ...output };
}
