export { scopeOf } from './request-scopes.js';
export { scopePerRequest, type ScopePerRequestOptions } from './scope-per-request.js';
