import { availableParallelism } from 'node:os';
import { join } from 'node:path';

export default {
  mutate: ['src/{model,context,cells,inference,resolve,lifecycle,work,container}/**'],
  ignorePatterns: ['dist', 'coverage', 'test/clients', 'test/mutation'],
  plugins: [join(import.meta.dirname, 'runner.js')],
  testRunner: 'in-process',
  coverageAnalysis: 'perTest',
  concurrency: availableParallelism(),
  timeoutMS: 30_000,
  disableTypeChecks: false,
  reporters: ['clear-text', 'progress-append-only', 'html', 'json'],
  clearTextReporter: { reportTests: false, reportMutants: false },
  tempDirName: 'coverage/sandboxes',
  htmlReporter: { fileName: 'coverage/mutation.html' },
  jsonReporter: { fileName: 'coverage/mutation.json' },
  thresholds: { high: 95, low: 93, break: 93 },
};
