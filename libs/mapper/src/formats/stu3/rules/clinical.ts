import { isJsonObject } from '#fhir';
import type { Draft, Rules } from '../draft.js';
import { TERMINOLOGY } from '../names.js';
import { ABSENT, CHOICE, CONCEPT, entryOf, REFERENCE } from '../terms.js';

const EVENT_STATUS = { status: { suspended: 'on-hold', aborted: 'stopped' } };
const EVENT = { context: 'encounter', definition: 'instantiatesCanonical', notDoneReason: 'statusReason' };
const ABATED = ['inactive', 'remission', 'resolved'];
const RELATIONS: Record<string, string> = { 'has-member': 'hasMember', 'derived-from': 'derivedFrom' };

/** STU3's statuses of a goal that R4 splits off as its achievement. */
const ACHIEVEMENTS: Record<string, string> = {
  'in-progress': 'in-progress',
  sustaining: 'sustaining',
  achieved: 'achieved',
  // Being ahead or behind does not tell whether things are improving or worsening.
  'on-target': 'in-progress',
  'ahead-of-target': 'in-progress',
  'behind-target': 'in-progress',
};

function splitGoalStatus(goal: Draft): void {
  const status = goal.fields.lifecycleStatus;
  const achievement = entryOf(ACHIEVEMENTS, status);
  if (!achievement) return;
  if (achievement !== status) goal.keep('lifecycleStatus', { type: 'code' });
  goal.fields.lifecycleStatus = status === 'achieved' ? 'completed' : 'active';
  goal.fields.achievementStatus = achievement;
}

function sortRelated(observation: Draft): void {
  const others = observation.take('related').filter(({ value }) => {
    if (!isJsonObject(value)) return true;
    const { type, target, ...rest } = value;
    const name = entryOf(RELATIONS, type);
    if (name && target) observation.add(name, target);
    return !name || Object.keys(rest).length > 0;
  });
  observation.keep('related', { items: others });
}

/** R4 allows no clinical status on a record entered in error. */
function isVoided(record: Draft): boolean {
  const isVoid = record.fields.verificationStatus === 'entered-in-error';
  if (isVoid) record.keep('clinicalStatus', { type: 'code' });
  return isVoid;
}

export const CLINICAL: Rules = {
  AllergyIntolerance: {
    moved: { assertedDate: 'recordedDate' },
    edit(allergy) {
      if (isVoided(allergy)) return;
      // It is safer to warn of an allergy that has passed than to hide one that has not.
      allergy.assume('clinicalStatus', allergy.fields.verificationStatus === 'refuted' ? 'inactive' : 'active');
    },
    systems: {
      clinicalStatus: `${TERMINOLOGY}allergyintolerance-clinical`,
      verificationStatus: `${TERMINOLOGY}allergyintolerance-verification`,
    },
  },
  Condition: {
    moved: { context: 'encounter', assertedDate: 'recordedDate' },
    edit(condition) {
      if (condition.fields.verificationStatus === 'unknown') condition.keep('verificationStatus', { type: 'code' });
      const isVoid = isVoided(condition);
      const abatement = condition.spelling('abatement');
      if (!abatement || condition.fields.abatementBoolean === false) return;
      if (!isVoid) condition.assume('clinicalStatus', 'inactive');
      // R4 allows no abatement of what is still active (con-4).
      if (!ABATED.includes(condition.fields.clinicalStatus as string)) condition.keep(abatement);
    },
    systems: {
      clinicalStatus: `${TERMINOLOGY}condition-clinical`,
      verificationStatus: `${TERMINOLOGY}condition-ver-status`,
    },
    kept: { 'abatement[x]': CHOICE },
  },
  Observation: {
    moved: { context: 'encounter', comment: 'note' },
    edit: sortRelated,
    kept: { 'value[x]': CHOICE, 'related.type': 'code', 'related.target': REFERENCE },
  },
  'Observation.component': { kept: { 'value[x]': CHOICE } },
  DiagnosticReport: {
    moved: { context: 'encounter', image: 'media', codedDiagnosis: 'conclusionCode' },
    edit: (report) =>
      report.each('performer', (performer) => {
        performer.keep('role', { type: CONCEPT });
        performer.become('actor');
      }),
  },
  Procedure: { moved: EVENT, codes: EVENT_STATUS, edit: (procedure) => procedure.negate('notDone', 'not-done') },
  'Procedure.performer': { moved: { role: 'function' } },
  Communication: {
    moved: { ...EVENT, topic: 'about' },
    codes: EVENT_STATUS,
    edit: (communication) => communication.negate('notDone', 'not-done'),
  },
  FamilyMemberHistory: {
    moved: { definition: 'instantiatesCanonical', notDoneReason: 'dataAbsentReason', gender: 'sex' },
    edit: (history) => history.negate('notDone', 'health-unknown'),
    systems: { sex: 'http://hl7.org/fhir/administrative-gender' },
  },
  Goal: {
    moved: { status: 'lifecycleStatus' },
    edit: splitGoalStatus,
    systems: { achievementStatus: `${TERMINOLOGY}goal-achievement` },
    assumed: { subject: ABSENT },
  },
  ClinicalImpression: {
    moved: { context: 'encounter' },
    codes: { status: { draft: 'in-progress' } },
    kept: { action: REFERENCE },
  },
  RiskAssessment: {
    moved: { context: 'encounter', reasonCodeableConcept: 'reasonCode', comment: 'note' },
    assumed: { subject: ABSENT },
  },
  AdverseEvent: {
    // STU3's category told only whether the event happened.
    moved: { category: 'actuality', type: 'event', reaction: 'resultingCondition', eventParticipant: 'contributor' },
    codes: { actuality: { AE: 'actual', PAE: 'potential' } },
    assumed: { actuality: 'actual', subject: ABSENT },
  },
  'AdverseEvent.suspectEntity': {
    edit(entity) {
      entity.keep('causality', { type: 'code' });
      entity.move('causalityAssessment', 'causality.assessment');
      entity.move('causalityProductRelatedness', 'causality.productRelatedness');
      entity.move('causalityMethod', 'causality.method');
      entity.move('causalityAuthor', 'causality.author');
    },
    kept: { causalityResult: CONCEPT },
  },
  DetectedIssue: { moved: { category: 'code', date: 'identifiedDateTime' } },
  BodySite: { moved: { code: 'location', qualifier: 'locationQualifier' } },
  DeviceUseStatement: {
    moved: { indication: 'reasonCode' },
    edit(use) {
      if (!use.spelling('timing')) use.move('whenUsed', 'timingPeriod');
    },
    kept: { whenUsed: 'Period' },
  },
  Media: {
    moved: { subtype: 'modality', context: 'encounter', 'occurrence[x]': 'created[x]' },
    codes: { type: { photo: 'image' } },
    systems: { type: `${TERMINOLOGY}media-type` },
    assumed: { status: 'unknown' },
  },
  Sequence: {
    edit(sequence) {
      const type = String(sequence.fields.type).toLowerCase();
      if (['aa', 'dna', 'rna'].includes(type)) sequence.fields.type = type;
      else sequence.keep('type', { type: 'code' });
    },
  },
  'MolecularSequence.referenceSeq': {
    edit({ fields }) {
      if (fields.strand === 1 || fields.strand === -1) fields.strand = fields.strand === 1 ? 'watson' : 'crick';
    },
  },
  QuestionnaireResponse: { moved: { parent: 'partOf', context: 'encounter' } },
  // An item with a subject of its own is about someone else.
  'QuestionnaireResponse.item': { kept: { subject: REFERENCE }, modifiers: ['subject'] },
};
