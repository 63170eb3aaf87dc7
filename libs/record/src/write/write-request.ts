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
  /** For a PUT that changes only what its resource mentions. */
  merge?: MergeRules;
  /** From If-Match. `*` sets `mustExist` alone. */
  expected: ExpectedVersions;
  mustExist: boolean;
  /** From `If-None-Match: *`. */
  mustBeNew: boolean;
  /**
   * From a bulk load, which has validated it. It keeps its `id` even as a conditional create, may repeat a twin as
   * it is, and is stored as an ordinary resource if a care module refuses to adopt it.
   */
  isLoaded?: true;
  /** From a sync, which has validated it. */
  isValidated?: true;
  /** What it refers to may be missing, unless that is a Patient whom it is about. Only for a caller with no limits. */
  allowsMissingTargets?: boolean;
  /** Its `id` follows from another system's, and so is a number like any other to the identity check. */
  hasForeignId?: true;
  /** Its place in a transaction, and the name by which other entries know it. */
  entry?: number;
  fullUrl?: string;
}

export interface WriteResult {
  /** The resource did not exist before, or had been deleted. */
  isCreated?: boolean;
  /** The resource's newest version, which may be a deletion. Absent if a delete found nothing. */
  row?: StoredResource;
  warnings: Issue[];
  /** It made no new version. */
  isIdle?: true;
  /** It holds more than was sent, and the caller may not read it. */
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
