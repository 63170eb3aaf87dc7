import { isJsonObject, localReference } from '#fhir';
import { DomainError } from '#platform';
import type { Pulled } from './source.js';
import type { SyncOptions } from './sync-options.js';
import type { SyncRepository } from './sync.repository.js';

export interface SyncContext {
  options: SyncOptions;
  links: SyncRepository;
}

/** How one of the source's types is carried over. */
export interface Mapping {
  /** The elements whose references must be pulled first. */
  needs: string[];
  skips?(resource: Pulled, context: SyncContext): boolean;
  /** Where it stands now, if time alone will change that. Later runs fetch it again, and apply it when this differs. */
  phaseOf?(resource: Pulled, context: SyncContext): string | undefined;
  /** Gives what it is here. It must refuse before it writes: the rest of its page goes on. */
  apply(resource: Pulled, local: string | undefined, context: SyncContext): Promise<string | null>;
}

/** Its resident was deleted, erased or merged into another here, so it is neither carried over nor tried again. */
export class Declined extends Error {}

export const unpulled = (element: string): DomainError =>
  new DomainError(422, `Its ${element} is missing, or names something that could not be pulled.`);

/** `Type/id` at the source. */
export function remoteIn(reference: unknown, { options }: SyncContext): string | undefined {
  return isJsonObject(reference) ? localReference(String(reference.reference), options.url) : undefined;
}

/** The id of what a reference is here, if that has been pulled. */
export async function localIdOf(reference: unknown, context: SyncContext): Promise<string | undefined> {
  const remote = remoteIn(reference, context);
  return (remote ? await context.links.link(remote) : null)?.local?.replace(/^\w+\//, '');
}
