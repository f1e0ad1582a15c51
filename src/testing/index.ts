export { overrideField } from './override-field.js';
export { stub } from './stub.js';
export { createTestContainer, disposeTestContainer } from './test-container.js';
