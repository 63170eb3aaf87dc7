export { tokenFor } from './source/source-token.js';
export { type Observer, SourceFailed, type SyncOptions } from './run/sync-options.js';
export { SyncService } from './run/sync.service.js';
export { SyncModule } from './sync.module.js';
