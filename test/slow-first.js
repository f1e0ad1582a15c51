import Sequencer from '@jest/test-sequencer';

/** The test files that take longest, because they start compilers, bundlers or test runners. */
const SLOW = [
  // While the first file packs the package, the second keeps the other core busy: it needs no package.
  'package/preset.',
  'config/process.',
  'hosts/next.',
  'package/',
  'docs/samples.',
  'clients/docs.',
  'types/',
  'browser/',
  'toolchains/',
  'config/bundlers.',
  'editor/npm-start.',
  '/model/',
  'work/trees.',
  'lifecycle/schedules.',
];

function rankOf({ path, context }) {
  const name = path.slice(context.config.rootDir.length).replaceAll('\\', '/');
  const rank = SLOW.findIndex((part) => name.includes(part));
  return rank === -1 ? SLOW.length : rank;
}

/**
 * Starts the slow files first, so that the run does not end with one core on a slow file and the others idle.
 * On a fresh checkout Jest goes by the size of each file, and our slowest files are short.
 */
export default class SlowFirst extends Sequencer {
  sort(tests) {
    return super.sort(tests).sort((a, b) => rankOf(a) - rankOf(b));
  }
}
