import base from '../../jest.config.js';

export default {
  ...base,
  rootDir: '../..',
  testMatch: ['<rootDir>/test/clients/**/*.test.ts'],
  testPathIgnorePatterns: ['/fixtures/', '/node_modules/'],
  modulePathIgnorePatterns: ['/\\.next/'],
  testTimeout: 60_000,
};
