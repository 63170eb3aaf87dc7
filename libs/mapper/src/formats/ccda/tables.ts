// CDA's codes and their R4 counterparts, after the concept maps of HL7's C-CDA on FHIR guide where it has one.

import { table } from '../code-table.js';

const TABLES: ReadonlyMap<string, ReadonlyMap<string, string>> = new Map(
  Object.entries({
    gender: table({ male: 'M', female: 'F', other: 'UN', unknown: 'UNK ASKU' }),
    nameUse: table({ usual: 'L', official: 'C OR', nickname: 'A P' }),
    addressUse: table({ home: 'H HP HV', work: 'WP DIR PUB', temp: 'TMP', old: 'BAD OLD' }),
    telecomUse: table({ home: 'H HP HV', work: 'WP DIR PUB AS', mobile: 'MC PG', temp: 'TMP', old: 'BAD OLD' }),
    telecomSystem: table({ phone: 'tel', fax: 'fax x-text-fax', email: 'mailto', sms: 'sms', url: 'http https' }),
    absence: table({
      'not-applicable': 'NA',
      'asked-unknown': 'ASKU',
      'temp-unknown': 'NAV',
      'not-asked': 'NASK',
      masked: 'MSK',
      'negative-infinity': 'NINF',
      'positive-infinity': 'PINF',
    }),
    concernStatus: table({ active: 'active', inactive: 'completed suspended aborted' }),
    problemStatus: table({
      active: '55561003 90734009 7087005',
      inactive: '73425007',
      resolved: '413322009',
      remission: '277022003',
      recurrence: '246455001 255227004',
      relapse: '263855007',
    }),
    allergyStatus: table({ active: '55561003', inactive: '73425007', resolved: '413322009' }),
    allergyType: table({ allergy: '414285001 416098002 419199007', intolerance: '235719002 59037007' }),
    allergyCategory: table({
      food: '235719002 414285001 418471000',
      medication: '416098002 419511003 59037007',
      environment: '426232007',
    }),
    /** Codes that name a kind of allergy or of substance, but no allergen. */
    unspecific: table({
      kind: '414285001 416098002 419199007 235719002 59037007 418471000 419511003 418038007 420134006 426232007',
      substance: '105590001 410942007 373873005 255620007',
    }),
    noAllergy: table({
      '716186003': '419199007 716186003 160244002',
      '409137002': '416098002 409137002',
      '429625007': '414285001 429625007',
    }),
    severity: table({ mild: '255604002', moderate: '6736007 371923003', severe: '24484000 371924009 399166001' }),
    criticality: table({ high: 'CRITH', low: 'CRITL', 'unable-to-assess': 'CRITU' }),
    medicationStatus: table({
      active: 'active 55561003',
      'on-hold': 'suspended held 421139008',
      stopped: 'aborted cancelled',
      completed: 'completed 73425007 392521001',
      'entered-in-error': 'nullified',
    }),
    immunizationStatus: table({
      completed: 'completed',
      'not-done': 'aborted cancelled held new suspended',
      'entered-in-error': 'nullified',
    }),
    resultStatus: table({
      final: 'completed',
      registered: 'active held suspended new',
      cancelled: 'aborted cancelled',
      'entered-in-error': 'nullified',
    }),
    procedureStatus: table({
      completed: 'completed',
      'in-progress': 'active',
      stopped: 'aborted',
      'not-done': 'cancelled',
      'on-hold': 'held suspended',
      'entered-in-error': 'nullified',
    }),
    encounterStatus: table({
      finished: 'completed',
      'in-progress': 'active',
      cancelled: 'aborted cancelled',
      'entered-in-error': 'nullified',
    }),
    encounterClass: table({ class: 'AMB EMER FLD HH IMP ACUTE NONAC OBSENC PRENC SS VR' }),
    teamStatus: table({
      active: 'active',
      inactive: 'completed aborted cancelled',
      suspended: 'suspended held',
      'entered-in-error': 'nullified',
    }),
    directiveStatus: table({ inactive: 'aborted cancelled obsolete suspended', 'entered-in-error': 'nullified' }),
    /** Codes that ask whether there is an advance directive, and not what it says. */
    anyDirective: table({ general: '45473-6 75320-2 42348-3' }),
    reply: table({ yes: '373066001 LA33-6 Y true', no: '373067005 LA32-8 N false', unknown: '261665006 LA4489-6' }),
    /** The categories of the US Office of Management and Budget. */
    origin: table({ race: '1002-5 2028-9 2054-5 2076-8 2106-3', ethnicity: '2135-2 2186-5' }),
  }),
);

export const codeIn = (name: string, code = ''): string | undefined => TABLES.get(name)?.get(code);

const HL7 = '2.16.840.1.113883.';
const TERMINOLOGY = 'http://terminology.hl7.org/CodeSystem/';

const underHl7 = (systems: Record<string, string>): ReadonlyMap<string, string> =>
  new Map([...table(systems)].map(([arc, system]) => [HL7 + arc, system]));

export const CODE_SYSTEMS = underHl7({
  'http://loinc.org': '6.1',
  'http://snomed.info/sct': '6.96',
  'http://www.nlm.nih.gov/research/umls/rxnorm': '6.88',
  'http://hl7.org/fhir/sid/ndc': '6.69',
  'http://hl7.org/fhir/sid/cvx': '12.292 6.59',
  'http://hl7.org/fhir/sid/icd-9-cm': '6.2 6.103 6.104',
  'http://hl7.org/fhir/sid/icd-10': '6.3',
  'http://hl7.org/fhir/sid/icd-10-cm': '6.90',
  'http://www.cms.gov/Medicare/Coding/ICD10': '6.4',
  'http://www.ama-assn.org/go/cpt': '6.12',
  'http://www.whocc.no/atc': '6.73',
  'http://unitsofmeasure.org': '6.8',
  'http://fdasis.nlm.nih.gov': '4.9',
  'http://ncicb.nci.nih.gov/xml/owl/EVS/Thesaurus.owl': '3.26.1.1',
  'http://hl7.org/fhir/ndfrt': '3.26.1.5',
  'http://nucc.org/provider-taxonomy': '6.101',
  [`${TERMINOLOGY}v2-0112`]: '12.112',
  [`${TERMINOLOGY}v2-0443`]: '12.443',
  [`${TERMINOLOGY}v3-MaritalStatus`]: '5.2',
  [`${TERMINOLOGY}v3-ActCode`]: '5.4',
  [`${TERMINOLOGY}v3-ActPriority`]: '5.7',
  [`${TERMINOLOGY}v3-ActReason`]: '5.8',
  [`${TERMINOLOGY}v3-Confidentiality`]: '5.25',
  [`${TERMINOLOGY}v3-ObservationInterpretation`]: '5.83',
  [`${TERMINOLOGY}v3-ObservationMethod`]: '5.84',
  [`${TERMINOLOGY}v3-ParticipationFunction`]: '5.88',
  [`${TERMINOLOGY}v3-ParticipationType`]: '5.90',
  [`${TERMINOLOGY}v3-RoleCode`]: '5.111',
  [`${TERMINOLOGY}v3-RouteOfAdministration`]: '5.112',
  [`${TERMINOLOGY}v3-ReligiousAffiliation`]: '5.1076',
});

export const NULL_FLAVORS = `${HL7}5.1008`;
export const NPI = 'http://hl7.org/fhir/sid/us-npi';

export const IDENTIFIER_SYSTEMS = underHl7({
  'http://hl7.org/fhir/sid/us-ssn': '4.1',
  [NPI]: '4.6',
});

/** Social security, tax, licence, passport and Medicare numbers, and an NPI. They get shared, mistyped and made up. */
export const NOT_RECORD_NUMBERS =
  /^(http:\/\/hl7\.org\/fhir\/sid\/|urn:oid:2\.16\.840\.1\.113883\.4\.(2|3|4|330|572|927)(\.|$))/;
