// Makes shared values read-only. `data` makes frozen copies, and `facades` makes views of services, which stay live.
// The files beside this one serve both, or choose between them. This folder knows nothing of containers, so an error
// from here is a `refusal`: it has the rule and the fix, and the caller adds what was being done.
export { copyIfData } from './data/data.js';
export { looksLikeData } from './data/looks.js';
export { unwrapFacade, type Around } from './facades/facade.js';
export { detached } from './kinds.js';
export { Host, isProtected, markProtected } from './mark.js';
export { awaitable, withoutThen } from './mocks.js';
export { Patch } from './patch.js';
export { protectPlain, readOver, readPlain, valueOf, type Reading } from './read.js';
export { protectOverride, sharingOf, type Sharing, type SharingOptions } from './sharing.js';
