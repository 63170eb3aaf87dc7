export { BulkModule } from './bulk.module.js';
export type { ImportInput, ImportState } from './import/import-state.js';
export { ImportJob } from './import/import.job.js';
export { ORIGIN_RULE, originIn } from './import/origin.js';
export { type Notice, noticesIn } from './import/reading/search-notices.js';
