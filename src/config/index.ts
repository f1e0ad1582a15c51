export { ConfigError, type ConfigErrorCode } from './config-error.js';
export { type ConfigLayer, fromEnv, type FromEnvOptions, optional } from './layers/layer.js';
export { loadConfig } from './load-config.js';
export type { ConfigFormat, LoadConfigOptions } from './options.js';
export type { StandardSchema } from './standard-schema.js';
