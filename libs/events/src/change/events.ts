/** Returns the event's resource name, as routes and scopes spell it. */
export const resourceIn = (event: string): string => event.replace(/\..*/, '').replaceAll('_', '-');

export const pathOf = (event: string, id: string): `/${string}` =>
  `/v2/${resourceIn(event) === 'extraction' ? 'tasks' : resourceIn(event)}/${id}`;

export const matchesAny = (event: string, patterns: string[]): boolean =>
  patterns.some((pattern) => pattern === event || (pattern.endsWith('*') && event.startsWith(pattern.slice(0, -1))));
