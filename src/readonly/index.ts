// What the rest of the library uses of this folder. An error from here is a `refusal`, for the caller to complete.
export { copyIfData } from './data/data.js';
export { unwrapFacade } from './facades/facade.js';
export { detached } from './kinds.js';
export { isProtected } from './mark.js';
export { awaitable, withoutThen } from './mocks.js';
export { Patch } from './patch.js';
export { protectPlain, readOver, readPlain, valueOf, type Reading } from './read.js';
export { protectOverride, sharingOf, type Sharing, type SharingOptions } from './sharing.js';
