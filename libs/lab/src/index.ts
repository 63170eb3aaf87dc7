export { CodeService } from './code/code.service.js';
export { loincRowsIn } from './code/loinc-file.js';
export { formatExtraction, type OutputFormat } from './extract/output.js';
export * from './lab.module.js';
export { MAX_BYTES } from './pages/limits.js';
export { type Language, LANGUAGES, Unreadable } from './pages/page.js';
export { WatchedFolderService } from './inbox/watched-folder.service.js';
export { ReaderPool } from './reader/reader-pool.js';
