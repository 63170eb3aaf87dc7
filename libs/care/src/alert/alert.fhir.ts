import type { JsonObject } from '#fhir';
import { isoInstant } from '#platform';
import { type Twin, typeOf } from '#record';
import { CORE_EXTENSION } from '../instrument/instrument.fhir.js';
import { type Alert, sourceStatusOf } from './alert.entity.js';

const CATEGORY = { system: 'http://terminology.hl7.org/CodeSystem/flag-category', code: 'safety', display: 'Safety' };
const PRIORITY = { system: 'http://hl7.org/fhir/flag-priority-code', code: 'PH', display: 'High priority' };

export function toFlag(alert: Alert, subject: JsonObject[string]): Twin {
  const { id, created_at, finding, sources, acknowledgement } = alert;
  return {
    resourceType: 'Flag',
    id,
    extension: [
      { url: `${CORE_EXTENSION}flag-priority`, valueCodeableConcept: { coding: [PRIORITY] } },
      // A literal reference would block deleting the source, or erasing its resident after the source has moved.
      ...sources.map(({ reference, finding: { isUnverified } }) => ({
        url: `${CORE_EXTENSION}flag-detail`,
        valueReference: {
          type: isUnverified ? undefined : typeOf(reference),
          identifier: { system: 'urn:rai-api:reference', value: reference },
        },
      })),
      { url: 'urn:rai-api:extension:source-status', valueCode: sourceStatusOf(alert) },
    ],
    status: acknowledgement ? 'inactive' : 'active',
    category: [{ coding: [CATEGORY] }],
    code: {
      coding: [{ system: 'urn:rai-api:flag', code: finding.flag, display: finding.title }],
      text: `${finding.title}. ${finding.detail}`.trim(),
    },
    subject,
    period: {
      start: isoInstant(created_at),
      end: acknowledgement ? isoInstant(Math.max(acknowledgement.at, created_at)) : undefined,
    },
  };
}
