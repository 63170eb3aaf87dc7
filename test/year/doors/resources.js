import { observation, UCUM } from '../../support/fhir.js';
import { answersOf, openCaseId } from './v2.js';

export const RESULT_CODE = '718-7';
const EPISODE = 'http://hl7.org/fhir/StructureDefinition/workflow-episodeOfCare';

export const identifierOf = ({ key }) => ({ system: 'https://ehr.example.org/event', value: key });

const DEATH = {
  death: ({ day }) => ({ deceasedDateTime: `${day}T10:00:00Z` }),
  correctDeath: ({ day }) => ({ deceasedDateTime: day }),
  cancelDeath: () => ({ deceasedBoolean: false }),
};

export const patientOf = (event) => ({
  resourceType: 'Patient',
  identifier: event.numbers,
  name: [{ given: [event.details.given], family: event.details.family }],
  birthDate: event.details.birthDate,
  gender: event.details.sex,
  ...DEATH[event.kind]?.(event),
});

export const observationOf = (event, reference) =>
  observation({
    identifier: [identifierOf(event)],
    subject: { reference },
    effectiveDateTime: event.day,
    valueQuantity: { value: event.value, unit: 'g/L', system: UCUM, code: 'g/L' },
  });

/** After a wrong merge a resident may have two open cases, so the response then names its own. */
export async function responseOf(event, site, reference) {
  const hasSeveral = (await site.casesOf(event)).filter(({ end_date }) => !end_date).length > 1;
  const valueReference = hasSeveral && { reference: `EpisodeOfCare/${await openCaseId(event, site)}` };
  return {
    resourceType: 'QuestionnaireResponse',
    extension: hasSeveral ? [{ url: EPISODE, valueReference }] : undefined,
    identifier: identifierOf(event),
    questionnaire: 'Questionnaire/mds3-core',
    status: event.kind === 'draft' ? 'in-progress' : 'completed',
    subject: { reference },
    authored: `${event.day}T10:00:00Z`,
    item: Object.entries(answersOf(event)).map(([linkId, code]) => ({ linkId, answer: [{ valueCoding: { code } }] })),
  };
}
