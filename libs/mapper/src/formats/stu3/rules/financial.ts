import { isJsonObject, objectsIn } from '#fhir';
import type { Draft, Rule, Rules } from '../draft.js';
import { TERMINOLOGY } from '../names.js';
import { ABSENT, CHOICE, CONCEPT, REFERENCE } from '../terms.js';

/** R4 has no unknown status for these resources, and a draft commits nobody. */
const STATUS = { status: 'draft' };
const OUTCOMES = ['complete', 'error', 'partial'];
const GROUPINGS = ['group', 'subGroup', 'plan', 'subPlan', 'class', 'subClass'];
const SERVICE: Rule = { moved: { service: 'productOrService' }, assumed: { productOrService: ABSENT } };
const NOTE: Rule = { edit: (note) => toCode(note, 'type', ['display', 'print', 'printoper']) };
const ADDED_ITEM: Rule = {
  moved: { ...SERVICE.moved, sequenceLinkId: 'itemSequence', fee: 'net' },
  assumed: { ...SERVICE.assumed, adjudication: ABSENT },
  kept: { revenue: CONCEPT, category: CONCEPT },
};

const TERMS = {
  action: CONCEPT,
  actionReason: CONCEPT,
  decisionType: CONCEPT,
  securityLabel: 'Coding',
  'agent.actor': REFERENCE,
  'agent.role': CONCEPT,
  'valuedItem.entity[x]': CHOICE,
  'valuedItem.identifier': 'Identifier',
  'valuedItem.effectiveTime': 'dateTime',
  'valuedItem.quantity': 'Quantity',
  'valuedItem.unitPrice': 'Money',
  'valuedItem.factor': 'decimal',
  'valuedItem.points': 'decimal',
  'valuedItem.net': 'Money',
};

/** A CodeableConcept that became a code. It is kept too if it says more than that code. */
function toCode(draft: Draft, name: string, codes: string[]): void {
  const concept = draft.fields[name];
  if (!isJsonObject(concept)) return;
  const codings = objectsIn(concept.coding);
  const code = codings.find((coding) => codes.includes(coding.code as string))?.code;
  if (code && codings.length === 1 && Object.keys(concept).length === 1) draft.take(name);
  else draft.keep(name, { type: CONCEPT });
  if (code) draft.fields[name] = code;
}

function toClasses(coverage: Draft): void {
  for (const name of GROUPINGS) {
    const [value] = coverage.take(`grouping.${name}`);
    const [display] = coverage.take(`grouping.${name}Display`);
    if (!value && !display) continue;
    coverage.add('class', {
      type: { coding: [{ system: `${TERMINOLOGY}coverage-class`, code: name.toLowerCase() }] },
      value: value?.value,
      _value: value?.extras,
      name: display?.value,
      _name: display?.extras,
    });
  }
}

export const FINANCIAL: Rules = {
  Account: {
    moved: { period: 'servicePeriod' },
    assumed: { status: 'unknown' },
    kept: { active: 'Period', balance: 'Money' },
  },
  Coverage: {
    edit(coverage) {
      coverage.flatten('grouping');
      toClasses(coverage);
    },
    assumed: { ...STATUS, beneficiary: ABSENT, payor: ABSENT },
  },
  'Coverage.class': { assumed: { value: ABSENT } },
  Claim: {
    moved: { information: 'supportingInfo' },
    codes: { use: { complete: 'claim', proposed: 'preauthorization', exploratory: 'predetermination' } },
    // Predetermination is the only use that asks for neither payment nor approval.
    nearest: { use: { other: 'predetermination' } },
    edit(claim) {
      if (!claim.has('provider')) claim.move('organization', 'provider');
    },
    assumed: {
      ...STATUS,
      use: 'claim',
      type: ABSENT,
      patient: ABSENT,
      created: ABSENT,
      provider: ABSENT,
      priority: ABSENT,
      insurance: ABSENT,
    },
    kept: { organization: REFERENCE, employmentImpacted: 'Period', hospitalization: 'Period' },
  },
  'Claim.insurance': { assumed: { sequence: ABSENT, focal: ABSENT, coverage: ABSENT } },
  'Claim.payee': { kept: { resourceType: 'Coding' } },
  'Claim.item': {
    ...SERVICE,
    moved: {
      ...SERVICE.moved,
      careTeamLinkId: 'careTeamSequence',
      diagnosisLinkId: 'diagnosisSequence',
      procedureLinkId: 'procedureSequence',
      informationLinkId: 'informationSequence',
    },
  },
  'Claim.item.detail': SERVICE,
  'Claim.item.detail.subDetail': SERVICE,
  ClaimResponse: {
    moved: { requestProvider: 'requestor', reserved: 'fundsReserve', form: 'formCode' },
    edit(response) {
      toCode(response, 'outcome', OUTCOMES);
      if (!response.has('requestor')) response.move('requestOrganization', 'requestor');
    },
    assumed: {
      ...STATUS,
      use: 'claim',
      outcome: 'queued',
      type: ABSENT,
      patient: ABSENT,
      created: ABSENT,
      insurer: ABSENT,
    },
    kept: { requestOrganization: REFERENCE, totalCost: 'Money', unallocDeductable: 'Money', totalBenefit: 'Money' },
  },
  'ClaimResponse.item': { moved: { sequenceLinkId: 'itemSequence' }, assumed: { adjudication: ABSENT } },
  'ClaimResponse.item.adjudication': { assumed: { category: ABSENT } },
  'ClaimResponse.item.detail': { moved: { sequenceLinkId: 'detailSequence' }, assumed: { adjudication: ABSENT } },
  'ClaimResponse.item.detail.subDetail': { moved: { sequenceLinkId: 'subDetailSequence' } },
  'ClaimResponse.addItem': ADDED_ITEM,
  'ClaimResponse.addItem.detail': ADDED_ITEM,
  'ClaimResponse.error': {
    moved: {
      sequenceLinkId: 'itemSequence',
      detailSequenceLinkId: 'detailSequence',
      subdetailSequenceLinkId: 'subDetailSequence',
    },
  },
  'ClaimResponse.payment': { assumed: { type: ABSENT, amount: ABSENT } },
  'ClaimResponse.processNote': { ...NOTE, assumed: { text: ABSENT } },
  EligibilityRequest: {
    moved: { coverage: 'insurance.coverage', businessArrangement: 'insurance.businessArrangement' },
    edit(request) {
      if (!request.has('provider')) request.move('organization', 'provider');
      // R4's categories are STU3's subcategories.
      request.move(request.has('benefitSubCategory') ? 'benefitSubCategory' : 'benefitCategory', 'item.category');
      request.assume('purpose', request.has('item') ? 'benefits' : 'validation');
    },
    assumed: { ...STATUS, patient: ABSENT, created: ABSENT, insurer: ABSENT },
    kept: { organization: REFERENCE, benefitCategory: CONCEPT },
  },
  'CoverageEligibilityRequest.insurance': { assumed: { coverage: ABSENT } },
  EnrollmentResponse: {
    edit(response) {
      toCode(response, 'outcome', OUTCOMES);
      if (!response.has('requestProvider')) response.move('requestOrganization', 'requestProvider');
    },
    kept: { requestOrganization: REFERENCE },
  },
  PaymentReconciliation: {
    moved: { organization: 'paymentIssuer', requestProvider: 'requestor', form: 'formCode', total: 'paymentAmount' },
    edit(payment) {
      toCode(payment, 'outcome', OUTCOMES);
      if (!payment.has('requestor')) payment.move('requestOrganization', 'requestor');
    },
    assumed: { ...STATUS, created: ABSENT, paymentDate: ABSENT, paymentAmount: ABSENT },
    kept: { requestOrganization: REFERENCE },
  },
  'PaymentReconciliation.processNote': NOTE,
  Contract: { moved: { topic: 'topicReference', 'binding[x]': 'legallyBinding[x]' }, kept: TERMS },
  'Contract.term': {
    moved: { topic: 'topicReference' },
    edit(term) {
      // R4 has these names for backbones that require what STU3 does not tell.
      term.keep('action');
      term.keep('securityLabel');
    },
    assumed: { offer: ABSENT },
    kept: TERMS,
  },
};
