import { objectsIn } from '#fhir';
import { byTime } from '../../../engine/time/timestamp.js';
import type { Rules } from '../draft.js';
import { ABSENT, CHOICE, CONCEPT, REFERENCE } from '../terms.js';
import { REQUEST, REQUESTER } from './requests.js';

export const MEDICATIONS: Rules = {
  Medication: {
    moved: { 'package.batch': 'batch' },
    kept: {
      image: 'Attachment',
      'package.container': CONCEPT,
      'package.content.item[x]': CHOICE,
      'package.content.amount': 'Quantity',
      'package.batch.expirationDate': 'dateTime',
    },
  },
  'Medication.ingredient': { moved: { amount: 'strength' } },
  MedicationRequest: { moved: REQUEST, assumed: { status: 'unknown' }, kept: REQUESTER },
  'MedicationRequest.substitution': { moved: { allowed: 'allowedBoolean' } },
  MedicationDispense: {
    moved: { 'notDoneReason[x]': 'statusReason[x]' },
    edit: (dispense) => dispense.negate('notDone', 'declined'),
    assumed: { status: 'unknown' },
  },
  'MedicationDispense.performer': { kept: { onBehalfOf: REFERENCE } },
  MedicationAdministration: {
    moved: { reasonNotGiven: 'statusReason', prescription: 'request' },
    edit(administration) {
      administration.negate('notGiven', 'not-done');
      const links = objectsIn(administration.fields.definition).flatMap(({ reference }) => reference ?? []);
      administration.add('instantiates', ...links);
    },
    kept: { definition: REFERENCE },
  },
  'MedicationAdministration.performer': { kept: { onBehalfOf: REFERENCE } },
  MedicationStatement: {
    moved: { reasonNotTaken: 'statusReason' },
    edit(statement) {
      const { taken } = statement.fields;
      if (taken === 'y' || taken === 'na') statement.keep('taken');
      else if (taken === 'unk') statement.negate('taken', 'unknown', 'unk');
      else statement.negate('taken', 'not-taken', 'n');
    },
    kept: { taken: 'code' },
  },
  Immunization: {
    moved: {
      date: 'occurrenceDateTime',
      practitioner: 'performer',
      'explanation.reason': 'reasonCode',
      'explanation.reasonNotGiven': 'statusReason',
      vaccinationProtocol: 'protocolApplied',
    },
    edit: (immunization) => immunization.negate('notGiven', 'not-done'),
    assumed: { occurrenceDateTime: ABSENT },
  },
  'Immunization.performer': { was: 'Immunization.practitioner', moved: { role: 'function' } },
  'Immunization.protocolApplied': {
    was: 'Immunization.vaccinationProtocol',
    moved: { doseSequence: 'doseNumberPositiveInt', seriesDoses: 'seriesDosesPositiveInt' },
    assumed: { doseNumberPositiveInt: ABSENT },
    kept: { doseStatus: CONCEPT, doseStatusReason: CONCEPT },
  },
  ImmunizationRecommendation: {
    edit(forecast) {
      // R4 dates the whole, and STU3 each part.
      const dates = objectsIn(forecast.fields.recommendation).flatMap(({ date }) =>
        typeof date === 'string' ? date : [],
      );
      const [latest] = dates.sort((a, b) => byTime(b, a));
      if (latest) forecast.fields.date ??= latest;
    },
    assumed: { date: ABSENT },
  },
  'ImmunizationRecommendation.recommendation': {
    moved: { doseNumber: 'doseNumberPositiveInt', 'protocol.description': 'description', 'protocol.series': 'series' },
    kept: { date: 'dateTime', 'protocol.doseSequence': 'positiveInt', 'protocol.authority': REFERENCE },
  },
};
