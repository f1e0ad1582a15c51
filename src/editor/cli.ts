import { bootstrap, SingletonError } from 'safer-singletons';
import { ConfigError } from 'safer-singletons/config';
import { perform } from './actions.js';
import { type Command, HELP, parseCommand, UsageError } from './arguments.js';
import { createContainer } from './container.js';
import type { Terminal } from './terminal.js';
import { tour } from './tour.js';

/** Runs one command line, with paths relative to `folder`, and returns the exit code. */
export async function runCli(args: string[], folder: string, terminal: Terminal): Promise<0 | 1 | 2> {
  try {
    await run(parseCommand(args, folder), terminal);
    return 0;
  } catch (error) {
    const cause = error instanceof SingletonError && error.code === 'LOAD_FAILED' ? error.cause : error;
    terminal.fail((cause as Error).message);
    return cause instanceof UsageError || cause instanceof ConfigError ? 2 : 1;
  }
}

async function run(command: Command, terminal: Terminal): Promise<void> {
  if (command.name === 'help') return terminal.print(HELP);
  if (command.name === 'tour') return tour(terminal);
  if (command.name === 'graph') return terminal.print(createContainer(command).toMermaid());

  await using container = await bootstrap(createContainer(command));
  terminal.print(await perform(command, container));
}
