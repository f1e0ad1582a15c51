import { constants, createReadStream, openSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { Socket } from 'node:net';
import { isAbsolute } from 'node:path';
import { Fault, systemCodeOf } from '../fault.js';
import type { Settings } from '../options.js';
import { withTimeLimit } from './attempts.js';
import { type Content, readAtMost } from './content.js';

const { O_NONBLOCK, O_RDONLY } = constants;

export function readFile(path: string, settings: Settings): Promise<Content> {
  return withTimeLimit(settings, async (signal) => {
    try {
      // A pipe is read as a socket. A file stream would block a thread that no signal stops, and the process could not end.
      const chunks = (await stat(path)).isFIFO()
        ? new Socket({ fd: openSync(path, O_RDONLY | O_NONBLOCK), writable: false, signal })
        : createReadStream(path, { signal });
      return { bytes: await readAtMost(chunks, settings.maxBytes), paths: [path] };
    } catch (error) {
      throw error instanceof Fault ? error : fileFault(systemCodeOf(error), path);
    }
  });
}

function fileFault(code: string, path: string): Fault {
  if (code === 'ENOENT' || code === 'ENOTDIR') {
    const start = isAbsolute(path) ? '' : `, which is relative to ${process.cwd()}`;
    return new Fault('NOT_FOUND', `there is no such file. Check the path${start}.`);
  }
  let message = `reading it failed with ${code}. Check the path and the disk.`;
  if (code === 'EISDIR') message = 'it is a folder. Name a file in it.';
  if (code === 'EACCES' || code === 'EPERM') message = 'permission is denied. Let this user read the file.';
  return new Fault('UNREADABLE', message);
}
