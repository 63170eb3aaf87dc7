import { randomUUID } from 'node:crypto';
import { DateTime } from 'luxon';
import type { JsonObject, Resource } from '#fhir';
import type { Extraction } from '../reading/extraction.js';
import { concept, LOINC, observationOf, type Result } from './observation.js';

const US_CORE = 'http://hl7.org/fhir/us/core/StructureDefinition/us-core';
/** This identifier system marks the DiagnosticReports that were made by approving a lab report. */
export const REPORT_SYSTEM = 'urn:rai-api:lab-report';

export type Content = Pick<
  Extraction,
  'laboratory' | 'report_id' | 'report_date' | 'collection_date' | 'collection_time' | 'report_status'
> & { results: Result[] };

export type Identified = Resource & { id: string };

interface ResourceOptions {
  subject: JsonObject | undefined;
  /** The zone of the laboratory's clock. */
  zone: string;
  /** The id of the approved lab report, which the DiagnosticReport shares. */
  id?: string;
  /** Returns the ServiceRequests that a result fulfils or, without a result, that the report fulfils. */
  ordersOf?: (result?: Result) => string[];
  presentedForm?: JsonObject;
  isPartial?: boolean;
}

export const dayOf = ({ collection_date, report_date }: Content): string | null => collection_date ?? report_date;

export const referenceTo = ({ resourceType, id }: Identified): string => `${resourceType}/${id}`;

/** Builds a DiagnosticReport and its Observations. They claim US Core's profiles only when stored for a resident. */
export function resourcesOf(content: Content, options: ResourceOptions): [Identified, ...Identified[]] {
  const { id, subject, zone, ordersOf, presentedForm } = options;
  const { laboratory, report_id, collection_date, collection_time } = content;
  const status = content.report_status ?? 'final';
  const moment =
    collection_date && collection_time && DateTime.fromISO(`${collection_date}T${collection_time}`, { zone });
  const common = {
    subject,
    effectiveDateTime: (moment ? moment.toISO({ suppressMilliseconds: true }) : null) ?? dayOf(content) ?? undefined,
    issued: new Date().toISOString(),
    performer: laboratory.name ? [{ display: laboratory.name }] : undefined,
  };
  const claiming = (profile: string): Resource['meta'] => (id ? { profile: [`${US_CORE}-${profile}`] } : undefined);
  const basedOn = (result?: Result): JsonObject[] | undefined =>
    orNone(ordersOf?.(result).map((reference) => ({ reference })));
  const observations = content.results.map((result) => ({
    resourceType: 'Observation',
    id: randomUUID(),
    meta: claiming('observation-lab'),
    basedOn: basedOn(result),
    status,
    ...observationOf(result),
    ...common,
  }));
  const report = {
    resourceType: 'DiagnosticReport',
    id: id ?? randomUUID(),
    meta: claiming('diagnosticreport-lab'),
    identifier: orNone([
      ...(report_id ? [{ type: concept('v2-0203', 'FILL'), value: report_id }] : []),
      ...(id ? [{ system: REPORT_SYSTEM, value: id }] : []),
    ]),
    basedOn: basedOn(),
    status: options.isPartial ? 'partial' : status,
    category: [concept('v2-0074', 'LAB')],
    code: { coding: [{ system: LOINC, code: '11502-2', display: 'Laboratory report' }] },
    ...common,
    result: orNone(observations.map((one) => ({ reference: referenceTo(one) }))),
    presentedForm: presentedForm && [presentedForm],
  };
  return [report, ...observations];
}

const orNone = <T>(items: T[] | undefined): T[] | undefined => (items?.length ? items : undefined);
