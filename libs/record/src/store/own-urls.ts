import { hostname } from 'node:os';
import { localReference } from '#fhir';
import { isGuid } from '#http';

/** Where this server is: the base of its links, and the port on which it listens. */
export interface Address {
  base: string;
  port: number;
}

const THIS_MACHINE = ['localhost', '127.0.0.1', '[::1]', '0.0.0.0', hostname().toLowerCase()];
const RESOURCE_URL = /^(https?:\/\/\S+?)\/([A-Za-z]+\/[A-Za-z0-9.-]{1,64})(?:\/_history\/[A-Za-z0-9.-]{1,64})?$/i;

/** Whether a FHIR base is this server's, under another scheme or spelling, or under a name of its machine. */
function isOwnBase(text: string, { base, port }: Address): boolean {
  if (!URL.canParse(text)) return false;
  const given = new URL(text);
  const own = new URL(base);
  if (given.host === own.host && given.pathname === own.pathname) return true;
  const isOurPort = given.port !== '' && [own.port, String(port)].includes(given.port);
  return THIS_MACHINE.includes(given.hostname) && isOurPort && given.pathname === '/fhir';
}

/** `Type/id` if the text names a resource of this server, under any of its own names. */
export function ownReference(url: string, address: Address): string | undefined {
  const local = localReference(url, address.base);
  if (local) return local;
  const [, base = '', reference] = RESOURCE_URL.exec(url) ?? [];
  return isOwnBase(base, address) ? reference : undefined;
}

/**
 * The id that a URL's Patient would have here. Many servers have a Patient/123, so such an id counts only under one of
 * this server's own names. A UUID is one person's under any name.
 */
export function patientIdIn(url: string, address: Address): string | undefined {
  const own = ownReference(url, address);
  const [type, id = ''] = (own ?? RESOURCE_URL.exec(url)?.[2] ?? '').split('/');
  return type === 'Patient' && (own !== undefined || isGuid(id)) ? id : undefined;
}

/** Whether an entry's `fullUrl` makes its relative references another server's. */
export function isElsewhere(fullUrl: string, address: Address): boolean {
  const [, base] = /^(https?:\/\/\S+)\/[A-Za-z]+\/[^/]+$/.exec(fullUrl) ?? [];
  return base !== undefined && !isOwnBase(base, address);
}
