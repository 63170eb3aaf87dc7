import { foreignReference, isJsonObject } from '#fhir';
import { type DomainError, Unprocessable } from '#platform';
import type { Pulled } from '../source/page.js';
import type { SyncOptions } from '../run/sync-options.js';
import type { SyncRepository } from '../run/sync.repository.js';

export interface SyncContext {
  options: SyncOptions;
  links: SyncRepository;
}

/** What a mapping has to say of a resource that it carries over. */
export interface Remarks {
  warnings: string[];
  /** It lacks something that the source may yet have, so the next run applies it again. */
  isIncomplete: boolean;
}

/** How one of the source's types is carried over. */
export interface Mapping {
  /** The elements whose references must be pulled first. */
  needs: string[];
  skips?(resource: Pulled, context: SyncContext): boolean;
  /** Where it stands now, if time alone will change that. Later runs fetch it again, and apply it when this differs. */
  phaseOf?(resource: Pulled, context: SyncContext): string | undefined;
  /** For a type that gives rights: takes them away once the source has deleted it, and gives what it then is here. */
  remove?(local: string, context: SyncContext): Promise<string | null>;
  /** Gives what it is here. It must refuse before it writes: the rest of its page goes on. */
  apply(resource: Pulled, local: string | undefined, context: SyncContext, remarks: Remarks): Promise<string | null>;
}

/** Its resident was deleted, erased or merged into another here, so it is neither carried over nor tried again. */
export class Declined extends Error {}

export const unpulled = (element: string): DomainError =>
  new Unprocessable(`Its ${element} is missing, or names something that could not be pulled.`);

/** Goes on without what an element names, unless the run is strict. */
export function goWithout(element: string, effect: string, { options }: SyncContext, remarks: Remarks): void {
  if (options.isStrict) throw unpulled(element);
  remarks.warnings.push(`${unpulled(element).message} ${effect}`);
  remarks.isIncomplete = true;
}

/** `Type/id`, if the text names a resource of the source, whether or not FHIR allows its id. */
export function remoteAt(text: string, { url }: SyncOptions): string | undefined {
  const named = foreignReference(text.startsWith(`${url}/`) ? text.slice(url.length + 1) : text);
  return named && `${named.type}/${named.id}`;
}

/** The address of one of the source's resources. */
export function urlOf(remote: string, { url }: SyncOptions): string {
  const slash = remote.indexOf('/') + 1;
  return `${url}/${remote.slice(0, slash)}${encodeURIComponent(remote.slice(slash))}`;
}

/** `Type/id` at the source. */
export function remoteIn(reference: unknown, { options }: SyncContext): string | undefined {
  return isJsonObject(reference) ? remoteAt(String(reference.reference), options) : undefined;
}

/** The id of what a reference is here, if that has been pulled. */
export async function localIdOf(reference: unknown, context: SyncContext): Promise<string | undefined> {
  const remote = remoteIn(reference, context);
  return (remote ? await context.links.link(remote) : null)?.local?.replace(/^\w+\//, '');
}
