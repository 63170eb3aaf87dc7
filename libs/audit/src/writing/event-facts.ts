import type { FastifyRequest } from 'fastify';
import { isResourceType } from '#fhir';
import { canonicalId, isGuid, isId } from '#http';
import type { RequestContext } from '#platform';
import { clip, headerText } from '#text';
import { joinWords } from '../event/word-list.js';
import type { EventFacts } from './audit.writer.js';

export const MAX_PURPOSE_LENGTH = 200;

export function purposeOf({ headers }: FastifyRequest): string | undefined {
  const header = headers['x-purpose-of-use'];
  if (typeof header !== 'string' || header === '') return undefined;
  return headerText(header).replaceAll('\0', '');
}

/** @param committed Whether the request's changes were kept. */
export function factsOf(request: FastifyRequest, status: number, committed: boolean): EventFacts {
  const { audit, caller, requestId, ip } = request.context;
  const { operation } = request;
  const { url } = request.routeOptions;
  const { id, type } = (request.params ?? {}) as { id?: unknown; type?: string };
  const fhirType = [type, url?.split('/')[2]].find((name) => name && isResourceType(name));
  // An unknown id may be an identity number sent by mistake, and the log is permanent.
  const pathId = url && isId(id) && (isGuid(id) || status < 400) ? canonicalId(id) : null;
  const residents = new Set(audit.residentIds);
  // The resident is recorded even if the guard refused, so that the log shows who tried.
  if (pathId && (fhirType === 'Patient' || url?.startsWith('/v2/resident/:id'))) residents.add(pathId);
  const emergency = caller?.emergencies.find(({ resident_id }) => residents.has(resident_id));
  const purpose = audit.purpose ?? emergency?.reason ?? purposeOf(request);
  return {
    request_id: requestId,
    user_id: caller?.userId ?? audit.userId,
    client_id: caller?.clientId ?? audit.clientId,
    ip,
    method: request.method,
    route: url ?? null,
    action: operation?.audit ?? 'unknown',
    resource_type: fhirType ?? operation?.resource ?? null,
    resource_id: audit.resourceId ?? (fhirType || url?.includes(`/${operation?.resource}/:id`) ? pathId : null),
    resident_ids: joinWords(residents),
    changed_fields: joinWords(committed ? audit.changedFields : []),
    outcome: outcomeOf(status, audit.denied),
    status,
    purpose: purpose === undefined ? null : clip(purpose, MAX_PURPOSE_LENGTH),
    detail: audit.detail && clip(audit.detail, 200),
    alert: audit.alert ?? (emergency ? 'emergency' : null),
  };
}

/** Describes a change that the server made by itself, without a request. */
export function factsOfSystemWork({ requestId, audit }: RequestContext, name: string | null): EventFacts {
  return {
    request_id: requestId,
    user_id: null,
    client_id: null,
    ip: null,
    method: null,
    route: null,
    action: 'create',
    resource_type: null,
    resource_id: null,
    resident_ids: joinWords(audit.residentIds),
    changed_fields: '',
    outcome: 'success',
    status: null,
    purpose: null,
    detail: name,
    alert: null,
  };
}

function outcomeOf(status: number, denied: boolean): string {
  if (status >= 500) return 'error';
  if (denied || [401, 403, 429].includes(status)) return 'denied';
  return status >= 400 ? 'failure' : 'success';
}
