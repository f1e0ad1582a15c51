export { ScopeProvider, useScope, useSingleton, type ScopeProviderProps } from './scope-provider.js';
