import { availableParallelism } from 'node:os';
import base from '../../jest.config.js';

export default {
  ...base,
  rootDir: '../..',
  roots: ['<rootDir>/test/runners'],
  testPathIgnorePatterns: ['/fixtures/', '/node_modules/'],
  modulePathIgnorePatterns: [],
  // Each test waits for a runner in a process of its own.
  maxConcurrency: availableParallelism(),
};
