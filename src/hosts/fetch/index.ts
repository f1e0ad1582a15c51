export { scopeOf, scopePerFetch, type Scoped, type ScopePerFetchOptions } from './scope-per-fetch.js';
