import clients from '../clients/jest.config.js';

export default {
  ...clients,
  roots: ['<rootDir>/src', '<rootDir>/test/runtimes'],
  testMatch: ['<rootDir>/test/runtimes/*.test.ts'],
};
