import type { ExpectedVersions } from '#database';
import { isJsonObject, type Issue, type MergeRules, type Resource } from '#fhir';
import { Invalid } from '#platform';
import { Refusal } from '../outcome.js';
import type { Query } from '../search/query.js';
import type { StoredResource, WriteMethod } from '../store/record.entity.js';

export interface WriteRequest {
  method: WriteMethod;
  type: string;
  id?: string;
  /** The search of a conditional write. */
  condition?: Query;
  resource?: Resource;
  patch?: unknown;
  /** Makes a PUT change only the elements that its resource has. */
  merge?: MergeRules;
  /** The versions from If-Match. `*` sets only `mustExist`. */
  expected: ExpectedVersions;
  mustExist: boolean;
  /** Set by `If-None-Match: *`. */
  mustBeNew: boolean;
  /**
   * Set by an import, which has validated the resource. The resource keeps its `id` even in a conditional create, may
   * repeat a twin unchanged, and is stored as an ordinary resource if a care module refuses to adopt it.
   */
  isLoaded?: true;
  /** Set by a sync, which has validated the resource. */
  isValidated?: true;
  /** Allows references to missing resources, except its own Patient. Only a caller with no limits may set it. */
  allowsMissingTargets?: boolean;
  /** Whether `id` is derived from another system's, so that the identity check treats it as an identifier. */
  hasForeignId?: true;
  /** The entry's index in a transaction, and the URL by which other entries refer to it. */
  entry?: number;
  fullUrl?: string;
}

export interface WriteResult {
  /** Whether the resource did not exist before, or had been deleted. */
  isCreated?: boolean;
  /** The resource's newest version, which may be a deletion. Absent if a delete found nothing. */
  row?: StoredResource;
  warnings: Issue[];
  /** Whether the write made no new version. */
  isIdle?: true;
  /** Whether the result holds more than was sent and the caller may not read it. */
  isHidden?: true;
}

export const PERMISSIONS = { POST: 'c', PUT: 'u', PATCH: 'u', DELETE: 'd' } as const;

/** A Patient is about itself alone, so it can do without the others that it links to. */
export function mayBeMissing({ type, allowsMissingTargets = false }: WriteRequest, targetType: string): boolean {
  return allowsMissingTargets && (targetType !== 'Patient' || type === 'Patient');
}

/** A PUT of a stored resource that has been changed. The caller holds its lock. */
export function replacing(resource: Resource): WriteRequest {
  const { resourceType: type, id } = resource;
  return { method: 'PUT', type, id, resource, expected: undefined, mustExist: true, mustBeNew: false };
}

export function resourceIn(body: unknown, type: string, id?: string): Resource {
  if (!isJsonObject(body)) throw new Invalid(`The body must be a ${type}, as a JSON object.`);
  if (body.resourceType !== type)
    throw Refusal.at(`${type}.resourceType`, `resourceType must be ${type}, as in the URL.`);
  if (id !== undefined && body.id !== id) throw Refusal.at(`${type}.id`, `id must be ${id}, as in the URL.`);
  return body as Resource;
}
