import { type JsonObject, UCUM } from '#fhir';
import { isoInstant } from '#platform';
import type { Twin } from '#record';
import { type Scale, scaleNamed } from '#scales';
import { LOINC } from '../instrument/instrument.fhir.js';
import type { Assessment } from './assessment.entity.js';
import { toResponse, US_CORE, WITHDRAWN } from './assessment.fhir.js';

const CATEGORY = 'http://terminology.hl7.org/CodeSystem/observation-category';
const US_CORE_CATEGORY = 'http://hl7.org/fhir/us/core/CodeSystem/us-core-category';

export const scoreIdOf = (assessmentId: string, scale: string): string =>
  `${assessmentId}.${scale.replaceAll('_', '-')}`;

/** Returns the id of the assessment or care plan that a score's Observation or a Goal belongs to. */
export const ownerOf = (twinId: string): string => twinId.replace(/\..*/, '');

export function conceptOf({ id, title, loinc }: Scale): JsonObject {
  const own = { system: 'urn:rai-api:scale', code: id, display: title };
  return { coding: loinc ? [{ system: LOINC, code: loinc }, own] : [own], text: title };
}

export function quantityOf({ unit = '{score}' }: Scale, value: number): JsonObject {
  return { value, unit, system: UCUM, code: unit };
}

/** An Observation for each scale that has a value, in the pattern of PACIO's guide to functioning. */
export function toScoreObservations(assessment: Assessment, subject: JsonObject, organizationId: string): Twin[] {
  const { id, corrects, superseded_by, withdrawal, reference_date, completed_at } = assessment;
  return Object.entries(assessment.scales ?? {}).flatMap(([name, { value, band, rule }]) => {
    if (value === null) return [];
    const scale = scaleNamed(name);
    const domain = { system: scale.domain === 'vital-signs' ? CATEGORY : US_CORE_CATEGORY, code: scale.domain };
    return {
      resourceType: 'Observation',
      id: scoreIdOf(id, name),
      meta: { profile: [`${US_CORE}observation-screening-assessment`] },
      status: (superseded_by ?? withdrawal) ? WITHDRAWN : corrects ? 'corrected' : 'final',
      category: [{ coding: [{ system: CATEGORY, code: 'survey' }] }, { coding: [domain] }],
      code: conceptOf(scale),
      subject,
      effectiveDateTime: reference_date,
      issued: isoInstant(completed_at ?? 0),
      performer: [{ reference: `Organization/${organizationId}` }],
      valueQuantity: quantityOf(scale, value),
      interpretation: band === null ? undefined : [{ text: band }],
      note: [{ text: rule }],
      derivedFrom: [toResponse(assessment)],
    };
  });
}
