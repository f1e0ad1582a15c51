// Runs the tests of this folder with the checkout's Jest. Arguments go to Jest: npm run test:runners -- -t Vitest
import { runWithPackagesOf } from '../own-packages.js';

runWithPackagesOf(import.meta.dirname, [
  '--experimental-vm-modules',
  '--disable-warning=ExperimentalWarning',
  'node_modules/jest/bin/jest.js',
  '--config=test/runners/jest.config.js',
  ...process.argv.slice(2),
]);
