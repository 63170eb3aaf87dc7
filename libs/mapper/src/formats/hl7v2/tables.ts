// Codes of HL7 v2's tables and their R4 counterparts, after the concept maps of HL7's v2-to-FHIR guide.

import { table } from '../code-table.js';

/** Sites fill table 0128 with words or the codes of SNOMED CT as well. */
const SEVERE = 'SV SEVERE LIFE-THREATENING FATAL 24484000';
const MILD = 'MI MILD 255604002';

export const TABLES: ReadonlyMap<string, ReadonlyMap<string, string>> = new Map(
  Object.entries({
    gender: table({ male: 'M MALE 1', female: 'F FEMALE 2', other: 'O A N X 9', unknown: 'U 0' }),
    nameUse: table({
      official: 'L R',
      usual: 'D',
      maiden: 'M',
      nickname: 'N',
      anonymous: 'S',
      temp: 'TEMP',
      old: 'BAD',
    }),
    addressUse: table({ home: 'H', work: 'B O', temp: 'C', old: 'BA', billing: 'BI' }),
    contactSystem: table({ phone: 'PH CP', fax: 'FX', pager: 'BP', email: 'INTERNET X.400', other: 'MD SAT TDD TTY' }),
    maritalStatus: table({ L: 'A E', D: 'D', M: 'M', S: 'S', W: 'W', C: 'C', T: 'G P R', A: 'N', I: 'I', U: 'B' }),
    patientClass: table({ EMER: 'E', IMP: 'I', AMB: 'O', PRENC: 'P' }),
    visitStatus: table({
      'in-progress': 'A01 A02 A04 A06 A07 A12 A13 A22 A52',
      finished: 'A03',
      planned: 'A05 A14',
      cancelled: 'A11 A27 A38',
      onleave: 'A21 A53',
    }),
    /** The discharge dispositions of PV1-36 that mean a death. */
    dischargeFate: table({ died: '20 40 41 42 EXP' }),
    allergyCategory: table({ medication: 'DA', food: 'FA', environment: 'EA AA PA LA' }),
    allergySeverity: table({ severe: SEVERE, moderate: 'MO MODERATE 6736007', mild: MILD }),
    allergyCriticality: table({ high: `${SEVERE} HIGH`, low: `${MILD} LOW` }),
    allergyVerification: table({ confirmed: 'C I', unconfirmed: 'U P S D', 'entered-in-error': 'E' }),
    /** PRB-13 and PRB-14 have no table, so these are words and the codes of SNOMED CT. */
    problemStatus: table({
      active: 'A ACTIVE 55561003',
      inactive: 'I INACTIVE 73425007',
      resolved: 'R RESOLVED 413322009',
      remission: 'REMISSION',
    }),
    problemVerification: table({
      confirmed: 'C CONFIRMED',
      provisional: 'PROVISIONAL SUSPECTED',
      unconfirmed: 'UNCONFIRMED',
      differential: 'DIFFERENTIAL',
      refuted: 'REFUTED',
    }),
    drugOrderControl: table({ cancelled: 'CA CR OC UA', stopped: 'DC DR OD RP RQ RU', 'on-hold': 'HD HR OH' }),
    drugOrderStatus: table({
      active: 'A IP SC',
      completed: 'CM',
      cancelled: 'CA',
      stopped: 'DC RP',
      'on-hold': 'HD',
      'entered-in-error': 'ER',
    }),
    componentRole: table({ additive: 'A', base: 'B' }),
    givenStatus: table({ completed: 'CP PA', 'not-done': 'RE NA' }),
    documentAvailability: table({ current: 'AV', superseded: 'OB', 'entered-in-error': 'CA' }),
    documentCompletion: table({ final: 'AU LA', preliminary: 'DI DO IN IP PA' }),
    documentRelation: table({ appends: 'T05 T06', replaces: 'T09 T10' }),
    diagnosisStatus: table({ provisional: 'A W', confirmed: 'F' }),
    resultStatus: table({
      final: 'F U',
      corrected: 'C',
      amended: 'A',
      preliminary: 'P R S',
      registered: 'I O',
      cancelled: 'X N',
      'entered-in-error': 'D W',
    }),
    reportStatus: table({
      final: 'F',
      corrected: 'C M',
      preliminary: 'P',
      partial: 'A R',
      registered: 'I O S',
      cancelled: 'X',
    }),
    /** ORC-1, where it says that an order has ended or waits. */
    orderControl: table({ revoked: 'CA CR OC DC DR OD', 'on-hold': 'HD HR OH' }),
    orderStatus: table({
      active: 'A IP SC',
      completed: 'CM',
      revoked: 'CA DC RP',
      'on-hold': 'HD',
      'entered-in-error': 'ER',
    }),
    priority: table({ stat: 'S', asap: 'A', routine: 'R' }),
  }),
);

/** Table 0396. Where one name is listed twice, the last is the one that is sent. */
export const CODING_SYSTEMS = table({
  'http://loinc.org': 'LOINC LN',
  'http://snomed.info/sct': 'SNOMED SNOMEDCT SNOMED-CT SCT',
  'http://hl7.org/fhir/sid/icd-9-cm': 'I9 ICD9 I9CDX I9CP I9C',
  'http://hl7.org/fhir/sid/icd-10': 'ICD10 ICD-10 I10',
  'http://hl7.org/fhir/sid/icd-10-cm': 'ICD10CM ICD-10-CM I10C',
  'http://www.cms.gov/Medicare/Coding/ICD10': 'I10P',
  'http://www.ama-assn.org/go/cpt': 'CPT CPT4 C4',
  'http://hl7.org/fhir/sid/cvx': 'CVX',
  'http://hl7.org/fhir/sid/ndc': 'NDC',
  'http://www.nlm.nih.gov/research/umls/rxnorm': 'RXN RXNORM',
  'http://www.whocc.no/atc': 'ATC WC',
  'http://unitsofmeasure.org': 'UCUM',
  'urn:oid:2.16.840.1.113883.6.238': 'CDCREC',
});

/** The codes of table 0078 that R4's ObservationInterpretation shares. */
export const INTERPRETATIONS: ReadonlySet<string> = new Set(
  'L H LL HH LU HU < > N A AA U D B W S R I MS VS POS NEG IND DET ND RR WR NR'.split(' '),
);

/** The LOINC codes of R4's vital-signs profile, and that of measured weight. */
export const VITAL_SIGNS: ReadonlySet<string> = new Set(
  '85353-1 9279-1 8867-4 2708-6 59408-5 8310-5 8302-2 9843-4 29463-7 3141-9 39156-5 85354-9 8480-6 8462-4'.split(' '),
);
