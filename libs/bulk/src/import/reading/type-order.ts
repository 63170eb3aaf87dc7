/** Types that are usually referred to come first. Any order would work, but this one makes few lines wait. */
const ORDER = [
  ...['Organization', 'Location', 'Practitioner', 'PractitionerRole', 'Medication', 'Patient', 'RelatedPerson'],
  ...['EpisodeOfCare', 'Encounter', 'Device', 'Coverage', 'Condition', 'ServiceRequest', 'Specimen', 'Binary'],
  ...['QuestionnaireResponse', 'Observation', 'Procedure', 'MedicationRequest', 'any other', 'DiagnosticReport'],
  ...[
    'DocumentReference',
    'CareTeam',
    'Goal',
    'CarePlan',
    'Claim',
    'ExplanationOfBenefit',
    'Group',
    'List',
    'Provenance',
  ],
];
const NAME = Buffer.from('"resourceType"');

/** Guesses the resource type from the text, and returns its rank as two digits. */
export function rankOf(bytes: Buffer): string {
  const at = bytes.indexOf(NAME) + NAME.length;
  const rank = ORDER.indexOf(/^\s*:\s*"(\w+)"/.exec(bytes.toString('latin1', at, at + 60))?.[1] ?? '');
  return String(rank < 0 ? ORDER.indexOf('any other') : rank).padStart(2, '0');
}
