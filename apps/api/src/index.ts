export * from './openapi.js';
export * from './probes.js';
export * from './server.js';
export * from './system-work.js';
export * from './site-keys.js';
