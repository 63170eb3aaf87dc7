import type { Rules } from '../draft.js';
import { ABSENT, CHOICE, CONCEPT, REFERENCE } from '../terms.js';

export const REQUEST = { definition: 'instantiatesCanonical', context: 'encounter', 'requester.agent': 'requester' };
export const REQUESTER = { 'requester.onBehalfOf': REFERENCE };
export const REQUEST_STATUS = { status: { suspended: 'on-hold', cancelled: 'revoked' } };

export const REQUESTS: Rules = {
  ProcedureRequest: { moved: REQUEST, codes: REQUEST_STATUS, kept: REQUESTER },
  ReferralRequest: {
    moved: {
      ...REQUEST,
      groupIdentifier: 'requisition',
      type: 'category',
      serviceRequested: 'code',
      specialty: 'performerType',
      recipient: 'performer',
    },
    codes: REQUEST_STATUS,
    edit(referral) {
      referral.add(
        'note',
        ...referral.take('description').map(({ value, extras }) => ({ text: value, _text: extras })),
      );
    },
    kept: REQUESTER,
  },
  CommunicationRequest: {
    moved: { topic: 'about', context: 'encounter', 'requester.agent': 'requester' },
    codes: REQUEST_STATUS,
    kept: REQUESTER,
  },
  Task: {
    moved: {
      definitionUri: 'instantiatesUri',
      definitionReference: 'instantiatesCanonical',
      context: 'encounter',
      'requester.agent': 'requester',
      reason: 'reasonCode',
    },
    kept: { ...REQUESTER, 'definition[x]': CHOICE },
  },
  CarePlan: {
    moved: { definition: 'instantiatesCanonical', context: 'encounter' },
    codes: REQUEST_STATUS,
  },
  'CarePlan.activity.detail': {
    moved: { definition: 'instantiatesCanonical', statusReason: 'statusReason.text', prohibited: 'doNotPerform' },
    kept: { category: CONCEPT },
  },
  NutritionOrder: {
    codes: { status: { cancelled: 'revoked' } },
    nearest: { status: { proposed: 'draft', planned: 'draft', requested: 'active' } },
    assumed: { status: 'unknown', intent: 'order' },
  },
  VisionPrescription: {
    moved: { dispense: 'lensSpecification' },
    edit(prescription) {
      prescription.assume('created', prescription.fields.dateWritten ?? ABSENT);
    },
    assumed: { status: 'draft', patient: ABSENT, dateWritten: ABSENT, prescriber: ABSENT, lensSpecification: ABSENT },
    kept: { 'reason[x]': CHOICE },
  },
  'VisionPrescription.lensSpecification': {
    was: 'VisionPrescription.dispense',
    moved: { prism: 'prism.amount', base: 'prism.base' },
    assumed: { product: ABSENT, eye: ABSENT },
  },
  'VisionPrescription.lensSpecification.prism': {
    was: 'VisionPrescription.dispense',
    assumed: { amount: ABSENT, base: ABSENT },
  },
};
