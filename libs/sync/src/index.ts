export { tokenFor } from './source-token.js';
export { type Observer, SourceFailed, type SyncOptions } from './sync-options.js';
export { Sync } from './sync.js';
export { SyncModule } from './sync.module.js';
