/**
 * The end-to-end specs whose outcome depends on the database: on its SQL, its comparison of text, its locks or its files.
 * CI runs these on SQLite and on PostgreSQL, and the rest of the suite once, in the T-SQL check.
 */
const ON_BOTH = [
  'entities',
  'fhir-bundle',
  'fhir-search',
  'keys',
  'privacy',
  'released-data',
  'released-migrations',
  'running',
];

/** Those that bring their own database are here too, as `npm test` runs this list. */
export const ON_SQLITE = [
  ...ON_BOTH,
  'backup',
  'embedded-database',
  'encryption',
  'example',
  'sql-server-faults',
  'sql-server-round-trips',
];

/** Those that test races or need Redis are here too. */
export const ON_POSTGRES = [
  ...ON_BOTH,
  'audit',
  'export',
  'fhir-links',
  'hl7-stays',
  'import',
  'limits',
  'merge',
  'organization-limits',
  'webhook',
  'workers',
];
