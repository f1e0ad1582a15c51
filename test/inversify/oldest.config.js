// Runs the tests of how we fit inversify on the oldest version of our peer range. `npm test` runs them on the newest.
import base from '../../jest.config.js';

export default {
  ...base,
  rootDir: '../..',
  testMatch: ['<rootDir>/test/inversify/*.test.ts'],
  moduleNameMapper: { '^inversify$': 'inversify-8.0', ...base.moduleNameMapper },
};
