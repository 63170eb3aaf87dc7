import { isJsonObject, type JsonObject, objectsIn } from '#fhir';
import type { Draft, Rules } from '../draft.js';
import { DATA_ABSENT } from '../extensions.js';
import { ABSENT, CONCEPT, REFERENCE } from '../terms.js';

function dateBundle(bundle: Draft): void {
  const { type, entry, meta } = bundle.fields;
  if (type !== 'document') return;
  // R4's invariant bdl-10 wants a value. STU3 gave the time of assembly in meta.lastUpdated.
  const date = (objectsIn(entry)[0]?.resource as JsonObject | undefined)?.date;
  const times = [isJsonObject(meta) ? meta.lastUpdated : undefined, date, `${String(date)}T00:00:00Z`];
  const time = times.find((one) => typeof one === 'string' && /^\d{4}-\d\d-\d\dT/.test(one));
  if (time) bundle.assume('timestamp', time);
}

export const ADMINISTRATION: Rules = {
  Patient: {
    kept: { 'animal.species': CONCEPT, 'animal.breed': CONCEPT, 'animal.genderStatus': CONCEPT },
    modifiers: ['animal'],
  },
  Encounter: { moved: { incomingReferral: 'basedOn', reason: 'reasonCode' }, assumed: { class: ABSENT } },
  'Encounter.diagnosis': { moved: { role: 'use' } },
  Appointment: { moved: { reason: 'reasonCode', indication: 'reasonReference', incomingReferral: 'basedOn' } },
  CareTeam: { moved: { context: 'encounter' } },
  HealthcareService: {
    moved: { eligibility: 'eligibility.code', eligibilityNote: 'eligibility.comment' },
    edit(service) {
      service.add(
        'program',
        ...service.take('programName').map(({ value, extras }) => ({ text: value, _text: extras })),
      );
    },
  },
  Device: {
    moved: {
      'udi.name': 'deviceName.name',
      'udi.deviceIdentifier': 'udiCarrier.deviceIdentifier',
      'udi.jurisdiction': 'udiCarrier.jurisdiction',
      'udi.carrierHRF': 'udiCarrier.carrierHRF',
      'udi.carrierAIDC': 'udiCarrier.carrierAIDC',
      'udi.issuer': 'udiCarrier.issuer',
      'udi.entryType': 'udiCarrier.entryType',
      model: 'modelNumber',
      version: 'version.value',
    },
    edit({ fields }) {
      if (isJsonObject(fields.deviceName)) fields.deviceName = { type: 'udi-label-name', ...fields.deviceName };
    },
  },
  ResearchSubject: {
    nearest: { status: { enrolled: 'on-study', active: 'on-study', suspended: 'on-study', completed: 'off-study' } },
  },
  Provenance: { moved: { period: 'occurredPeriod' } },
  'Provenance.agent': {
    moved: { 'who[x]': 'who', 'onBehalfOf[x]': 'onBehalfOf' },
    kept: { relatedAgentType: CONCEPT },
  },
  'Provenance.entity': { moved: { whatIdentifier: 'what.identifier', 'what[x]': 'what' } },
  Composition: { moved: { class: 'category' } },
  DocumentReference: { moved: { class: 'category', indexed: 'date' }, kept: { created: 'dateTime' } },
  'DocumentReference.context': { edit: (context) => context.each('related', (one) => one.become('ref')) },
  MessageHeader: { moved: { event: 'eventCoding' }, kept: { receiver: REFERENCE, timestamp: 'instant' } },
  List: {
    edit(list) {
      // R4 dates the entries of working lists only (lst-3).
      if (list.fields.mode !== 'working') list.each('entry', (entry) => entry.keep('date', { type: 'dateTime' }));
    },
  },
  Binary: { moved: { content: 'data' } },
  Bundle: {
    edit(bundle) {
      dateBundle(bundle);
      if (bundle.fields.type !== 'history') return;
      bundle.each('entry', (entry) => {
        entry.assume('request', { _method: DATA_ABSENT, _url: DATA_ABSENT });
        entry.assume('response', { _status: DATA_ABSENT });
      });
    },
  },
};
