export { bootstrap, SingletonContainer, type StartOptions } from './container/singleton-container.js';
export { withOverrides, type Scope } from './container/scope.js';
export { explain } from './diagnostics/explain.js';
export { SingletonError, type SingletonErrorCode } from './errors.js';
export { decoratorFor, fromSingleton } from './fields/decorator.js';
export { defineField } from './fields/define-field.js';
export { readSingleton } from './fields/read-singleton.js';
export { singletonKey } from './keys/key.js';
export { copyOf } from './readonly/copy-of.js';
export type { DeepReadonly } from './types/deep-readonly.js';
export type { SingletonKey } from './types/key.js';
export type { ValueAt } from './types/path.js';
// The types of what the functions above return, so that a project that emits declarations can export those values.
export type { DisposeOptions, ScopedBinder, SingletonBinder, VerifyOptions } from './types/container.js';
export type { Explanation, FieldDecorator, SingletonDecorator } from './types/fields.js';
