import type { AuditEventDto } from '#audit';
import { isResourceType, type Resource } from '#fhir';
import { AUDIT_ACTIONS } from '#http';

const TERMINOLOGY = 'http://terminology.hl7.org/CodeSystem';
const OWN = 'urn:rai-api';

const CRUD = { C: ['create'], R: ['read'], U: ['update', 'complete'], D: ['delete', 'erase'] };

/** The audit log's actions for each FHIR action code. All that are not C, R, U or D count as E (execute). */
export const ACTIONS: Record<string, string[]> = {
  ...CRUD,
  E: [...AUDIT_ACTIONS, 'unknown'].filter((action) => !Object.values(CRUD).flat().includes(action)),
};

/** The audit log's outcomes for each FHIR outcome code. */
export const OUTCOMES: Record<string, string[]> = { 0: ['success'], 4: ['denied', 'failure'], 8: ['error'] };

const TWIN_TYPES: Record<string, string> = { resident: 'Patient', case: 'EpisodeOfCare', organization: 'Organization' };

const codeOf = (table: Record<string, string[]>, value: string): string | undefined =>
  Object.keys(table).find((code) => table[code]?.includes(value));
const identified = (kind: string, value: string): object => ({ identifier: { system: `${OWN}:${kind}`, value } });

export function toAuditEvent(event: AuditEventDto): Resource {
  const { user_id, client_id, ip, purpose } = event;
  const network = ip ? { address: ip, type: '2' } : undefined;
  const agents = [
    ...(user_id ? [identified('user', user_id)] : []),
    ...(client_id ? [identified('client', client_id)] : []),
  ];
  return {
    resourceType: 'AuditEvent',
    id: event.id,
    meta: { versionId: '1', lastUpdated: event.time },
    type: { system: `${TERMINOLOGY}/audit-event-type`, code: 'rest' },
    subtype: [
      { system: `${OWN}:action`, code: event.action },
      ...(event.alert ? [{ system: `${OWN}:alert`, code: event.alert }] : []),
      ...(event.fault ? [{ system: `${OWN}:fault`, code: 'tampered', display: event.fault }] : []),
    ],
    action: codeOf(ACTIONS, event.action),
    recorded: event.time,
    outcome: codeOf(OUTCOMES, event.outcome),
    outcomeDesc: [event.outcome, event.status, event.detail].filter(Boolean).join(' '),
    purposeOfEvent: purpose?.trim() ? [{ text: purpose }] : undefined,
    agent: (agents.length > 0 ? agents : [undefined]).map((who, index) => ({ who, requestor: index === 0, network })),
    source: { observer: { display: 'RAI API' } },
    entity: [
      ...event.resident_ids.map((id) => ({
        what: { reference: `Patient/${id}` },
        type: { system: `${TERMINOLOGY}/audit-entity-type`, code: '1' },
        role: { system: `${TERMINOLOGY}/object-role`, code: '1' },
      })),
      ...subjectOf(event),
      {
        what: identified('request', event.request_id),
        description: event.route ? `${event.method} ${event.route}` : undefined,
      },
    ],
  };
}

function subjectOf({ resource_type: kind, resource_id: id, changed_fields: changed }: AuditEventDto): object[] {
  if (!kind || !id) return [];
  const type = isResourceType(kind) ? kind : TWIN_TYPES[kind];
  const detail = changed.length > 0 ? [{ type: 'changed', valueString: changed.join(' ') }] : undefined;
  return [{ what: type ? { reference: `${type}/${id}` } : identified(kind, id), detail }];
}
