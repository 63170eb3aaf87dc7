/**
 * The end-to-end specs whose outcome depends on the database: on its SQL, its comparison of text, its locks or its files.
 * `npm test` runs these, and `npm run test:e2e` runs every spec.
 */
export const BY_DATABASE = [
  'audit',
  'backup',
  'embedded-database',
  'encryption',
  'entities',
  'example',
  'export',
  'fhir-bundle',
  'fhir-links',
  'fhir-search',
  'hl7-stays',
  'import',
  'interrupt',
  'keys',
  'organization-limits',
  'privacy',
  'released-data',
  'released-migrations',
  'running',
  'sql-server-faults',
  'sql-server-round-trips',
  'webhook',
];
