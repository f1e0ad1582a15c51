// Measures the mutation score. Arguments go to Stryker: npm run test:mutation -- --mutate 'src/keys/**'
import { runWithPackagesOf } from '../own-packages.js';

runWithPackagesOf(import.meta.dirname, [
  'test/mutation/node_modules/@stryker-mutator/core/bin/stryker.js',
  'run',
  'test/mutation/stryker.config.js',
  ...process.argv.slice(2),
]);
