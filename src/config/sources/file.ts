import { createReadStream } from 'node:fs';
import { isAbsolute } from 'node:path';
import { Fault, systemCodeOf } from '../fault.js';
import type { Settings } from '../options.js';
import { withTimeLimit } from './attempts.js';
import { type Content, readAtMost } from './content.js';

export function readFile(path: string, settings: Settings): Promise<Content> {
  return withTimeLimit(settings, async (signal) => {
    try {
      return {
        bytes: await readAtMost(createReadStream(path, { signal }), settings.maxBytes),
        paths: [path],
      };
    } catch (error) {
      throw error instanceof Fault ? error : fileFault(systemCodeOf(error), path);
    }
  });
}

function fileFault(code: string, path: string): Fault {
  switch (code) {
    case 'ENOENT':
    case 'ENOTDIR': {
      const fix = isAbsolute(path)
        ? 'Check the path'
        : `Check the path, which is relative to ${process.cwd()}`;
      return new Fault('NOT_FOUND', 'there is no such file', fix);
    }
    case 'EISDIR':
      return new Fault('UNREADABLE', 'it is a folder', 'Name a file in it');
    case 'EACCES':
    case 'EPERM':
      return new Fault('UNREADABLE', 'permission is denied', 'Let this user read the file');
    default:
      return new Fault('UNREADABLE', `reading it failed with ${code}`, 'Check the path and the disk');
  }
}
