import { resolve } from 'node:path';
import { parseArgs } from 'node:util';

export const HELP = `Usage: npm start -- [COMMAND] [OPTIONS]

An editor of one shared file. Without a command, it gives a short tour.

Commands:
  show                  Print your rights and the text
  edit TEXT             Replace the text and save it (owners and writers)
  export [--to URL]     Print the text and its date as JSON; --to also posts it
  graph                 Print the editor's singletons as a Mermaid diagram

Options:
  --config FILE_OR_URL  JSON, YAML or TOML that gives your rights (default: you are a reader)
  --db FILE             The SQLite database (default: shared-file.db, made by the first save)
  -h, --help            Print this help

A TEXT that starts with a dash goes last, after --.
Exit codes: 0 success, 1 refused or failed action, 2 bad usage or configuration.`;

/** Where the editor's singletons come from. */
export interface Sources {
  config?: string | URL;
  db: string;
}

export type Action = { name: 'show' } | { name: 'edit'; text: string } | { name: 'export'; to?: URL };
export type Command = { name: 'help' } | { name: 'tour' } | ((Action | { name: 'graph' }) & Sources);

export class UsageError extends Error {
  constructor(cause: string) {
    super(`${cause} See npm start -- --help.`);
  }
}

const OPTIONS = {
  config: { type: 'string', multiple: true },
  db: { type: 'string', multiple: true },
  to: { type: 'string', multiple: true },
  help: { type: 'boolean', short: 'h' },
} as const;

/** Reads the command line. No error repeats a value, since a misplaced one may be a URL with a password. */
export function parseCommand(args: string[], folder: string): Command {
  if (args.length === 0) return { name: 'tour' };
  const { values, positionals } = parse(args);
  if (values.help) return { name: 'help' };

  const [name, ...operands] = positionals;
  const sources = toSources(single('config', values.config), single('db', values.db), folder);
  const to = single('to', values.to);

  if (name !== 'show' && name !== 'edit' && name !== 'export' && name !== 'graph') {
    throw new UsageError('The command must be show, edit, export or graph.');
  }
  if (to !== undefined && name !== 'export') throw new UsageError('Only export takes --to.');
  if (name === 'edit') {
    const [text, ...rest] = operands;
    if (text === undefined || rest.length > 0)
      throw new UsageError('edit takes one TEXT; quote it if it has spaces.');
    return { name, text, ...sources };
  }
  if (operands.length > 0) throw new UsageError(`${name} takes options only.`);
  return name === 'export' && to !== undefined
    ? { name, to: toHttpUrl(to), ...sources }
    : { name, ...sources };
}

function parse(
  args: string[],
): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const option = /--?[\w-]*/.exec(message)?.[0];
    if (code === 'ERR_PARSE_ARGS_UNKNOWN_OPTION') {
      throw new UsageError(`Unknown option ${option}; a TEXT that starts with a dash goes last, after --.`);
    }
    throw new UsageError(option === '-h' ? '--help takes no value.' : `${option} needs a value.`);
  }
}

function single(option: string, values: string[] = []): string | undefined {
  if (values.length > 1) throw new UsageError(`--${option} is given more than once.`);
  if (values[0] === '') throw new UsageError(`--${option} needs a value.`);
  return values[0];
}

function toSources(config: string | undefined, db: string = 'shared-file.db', folder: string): Sources {
  if (isUrl(db) || db === ':memory:') throw new UsageError('--db takes the path of a file.');
  return {
    config: config === undefined || isUrl(config) ? config : resolve(folder, config),
    db: resolve(folder, db),
  };
}

function isUrl(text: string): boolean {
  return /^\s*(file:|https?:|[a-z][a-z\d+.-]+:\/\/)/i.test(text);
}

function toHttpUrl(text: string): URL {
  if (URL.canParse(text) && /^https?:$/.test(new URL(text).protocol)) return new URL(text);
  throw new UsageError('--to takes a URL that starts with http:// or https://.');
}
