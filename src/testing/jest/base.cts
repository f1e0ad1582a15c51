import { dirname, join } from 'node:path';

const SEPARATOR = '[/\\\\]';

/** The folders of ES modules that CommonJS Jest must convert. Ours goes by its real path, which may be a link's target. */
const ES_MODULES = [
  '/node_modules/(inversify|@inversifyjs/[\\w-]+)/lib/'.replaceAll('/', SEPARATOR),
  // Under jsdom, Jest picks the browser build of yaml.
  '/node_modules/yaml/browser/'.replaceAll('/', SEPARATOR),
  dirname(dirname(__dirname))
    .split(/[/\\]/)
    .map((name) => name.replace(/[.*+?^${}()|[\]]/g, '\\$&'))
    .join(SEPARATOR) + SEPARATOR,
].join('|');

const transform = { [`(${ES_MODULES}).*\\.js$`]: join(__dirname, 'to-commonjs.cjs') };
const transformIgnorePatterns = [`^(?!.*(${ES_MODULES}).*\\.js$).*${SEPARATOR}node_modules${SEPARATOR}`];
const setupFilesAfterEnv = [join(__dirname, 'dispose-after-each.cjs')];

/** What Jest needs for this library, whatever compiles the project's own files. */
// Node offers a CommonJS module's members as named imports only if they are listed like this.
export = { transform, transformIgnorePatterns, setupFilesAfterEnv };
