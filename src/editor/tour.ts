import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bootstrap, type SingletonContainer } from 'safer-singletons';
import { perform } from './actions.js';
import type { Action } from './arguments.js';
import { createContainer } from './container.js';
import { Editor } from './editor.js';
import { FileConfiguration } from './file-configuration.js';
import type { Terminal } from './terminal.js';

const SAMPLE_CONFIGURATION = new URL('sample-configuration.json', import.meta.url);

/** Runs the real editor on the sample configuration and a temporary database. */
export async function tour(terminal: Terminal): Promise<void> {
  const folder = await mkdtemp(join(tmpdir(), 'editor-tour-'));
  try {
    await using container = await bootstrap(
      createContainer({ config: SAMPLE_CONFIGURATION, db: join(folder, 'tour.db') }),
    );
    await walkThrough(container, terminal);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function walkThrough(container: SingletonContainer, terminal: Terminal): Promise<void> {
  const step = (title: string, output: string): void =>
    terminal.print(`${title}\n${output.replace(/^/gm, '   ')}\n`);
  const show: Action = { name: 'show' };

  step('1. Show the file. The rights come from the sample configuration.', await perform(show, container));
  step('2. Edit and save.', await perform({ name: 'edit', text: 'Hello from the owner.' }, container));
  step('3. Export.', await perform({ name: 'export' }, container));

  await using child = container.createChild().override(FileConfiguration, 'rights', 'reader');
  step('4. Override the rights in a child container, and show.', await child.run(() => perform(show, child)));
  const result = child.get(Editor).edit('Hello from a reader.');
  step('5. Edit through that child.', result.saved ? 'Saved.' : result.alert);

  step('6. Show through the parent, which the override never reached.', await perform(show, container));
  terminal.print('For your own files, see npm start -- --help');
}
