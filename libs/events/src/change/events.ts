const CHANGES = ['created', 'updated', 'deleted'];

const BY_RESOURCE = {
  resident: [...CHANGES, 'erased', 'merged', 'unmerged'],
  case: [...CHANGES, 'transfer_offered'],
  assessment: [...CHANGES, 'completed', 'withdrawn'],
  alert: ['raised', 'updated', 'acknowledged'],
  care_plan: CHANGES,
  lab_report: ['approved', 'review_required', 'rejected', 'duplicate'],
  extraction: ['completed'],
  job: ['completed', 'failed', 'cancelled'],
};

export const EVENTS = Object.entries(BY_RESOURCE).flatMap(([resource, changes]) =>
  changes.map((one) => `${resource}.${one}`),
);

/** What a webhook may ask for. */
export const EVENT_PATTERNS = ['*', ...Object.keys(BY_RESOURCE).map((resource) => `${resource}.*`), ...EVENTS];

/** As it is spelled in routes and scopes. */
export const resourceIn = (event: string): string => event.replace(/\..*/, '').replace('_', '-');

export const pathOf = (event: string, id: string): `/${string}` =>
  `/v2/${resourceIn(event) === 'extraction' ? 'tasks' : resourceIn(event)}/${id}`;

export const isAskedFor = (event: string, patterns: string[]): boolean =>
  patterns.some((pattern) => pattern === event || (pattern.endsWith('*') && event.startsWith(pattern.slice(0, -1))));
