import { foreignReference, isJsonObject } from '#fhir';
import { type DomainError, Unprocessable } from '#platform';
import type { SourceResource } from '../source/page.js';
import type { SyncOptions } from '../run/sync-options.js';
import type { SyncRepository } from '../run/sync.repository.js';

export interface SyncContext {
  options: SyncOptions;
  links: SyncRepository;
}

/** What a mapping reports about a resource that it has imported. */
export interface Remarks {
  warnings: string[];
  /** If true, the resource lacks something that the source may supply later, so the next run applies it again. */
  isIncomplete: boolean;
}

/** How one of the source's resource types is imported. */
export interface Mapping {
  /** The elements whose references must be pulled first. */
  needs: string[];
  skips?(resource: SourceResource, context: SyncContext): boolean;
  /** Returns the resource's phase, if time alone will change it. Later runs apply the resource again when it does. */
  phaseOf?(resource: SourceResource, context: SyncContext): string | undefined;
  /** Revokes the rights that a resource gave, once the source has deleted it. Returns the new local reference. */
  remove?(local: string, context: SyncContext): Promise<string | null>;
  /** Returns the local reference. It must throw before it writes, as the rest of the page is still committed. */
  apply(
    resource: SourceResource,
    local: string | undefined,
    context: SyncContext,
    remarks: Remarks,
  ): Promise<string | null>;
}

/** The resource's resident was deleted, erased or merged here, so the resource is skipped and not retried. */
export class ResidentGone extends Error {}

export const unpulled = (element: string): DomainError =>
  new Unprocessable(`Its ${element} is missing, or names something that could not be pulled.`);

/** Warns that an element's target is missing, or throws if the run is strict. */
export function goWithout(element: string, effect: string, { options }: SyncContext, remarks: Remarks): void {
  if (options.isStrict) throw unpulled(element);
  remarks.warnings.push(`${unpulled(element).message} ${effect}`);
  remarks.isIncomplete = true;
}

/** Returns `Type/id` if the text names a resource of the source, whether or not FHIR allows its id. */
export function remoteAt(text: string, { url }: SyncOptions): string | undefined {
  const named = foreignReference(text.startsWith(`${url}/`) ? text.slice(url.length + 1) : text);
  return named && `${named.type}/${named.id}`;
}

/** The address of one of the source's resources. */
export function urlOf(remote: string, { url }: SyncOptions): string {
  const slash = remote.indexOf('/') + 1;
  return `${url}/${remote.slice(0, slash)}${encodeURIComponent(remote.slice(slash))}`;
}

/** Returns the `Type/id` that a Reference names at the source. */
export function remoteIn(reference: unknown, { options }: SyncContext): string | undefined {
  return isJsonObject(reference) ? remoteAt(String(reference.reference), options) : undefined;
}

/** Returns the local id of a Reference's target, if that has been pulled. */
export async function localIdOf(reference: unknown, context: SyncContext): Promise<string | undefined> {
  const remote = remoteIn(reference, context);
  return (remote ? await context.links.link(remote) : null)?.local?.replace(/^\w+\//, '');
}
