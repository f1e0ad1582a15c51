import { runCli } from './cli.js';
import { Terminal } from './terminal.js';

const { argv, env, stdout, stderr } = process;
const terminal = new Terminal(stdout, stderr);

// `npm start` moves to the package's folder, and leaves the user's in INIT_CWD.
const folder = (env.npm_lifecycle_event === 'start' && env.INIT_CWD) || process.cwd();

stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader that has seen enough, such as `head`, is no failure. A full disk is.
  if (error.code === 'EPIPE') return;
  terminal.fail(`Cannot write the output: ${error.message}.`);
  process.exitCode = 1;
});

const exitCode = await runCli(argv.slice(2), folder, terminal);
process.exitCode ??= exitCode;
