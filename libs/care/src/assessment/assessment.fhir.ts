import { type JsonObject, objectsIn, type Resource, stringifyFhirJson } from '#fhir';
import type { Twin } from '#record';
import { DASH, SKIPPED } from '#scales';
import type { ItemDto } from '../instrument/definition.dto.js';
import { ABSENT_REASON } from '../instrument/fhir-values.js';
import { CORE_EXTENSION, groupIdOf, typedValue } from '../instrument/instrument.fhir.js';
import type { Assessment } from './assessment.entity.js';
import type { Evaluation } from './form/evaluation.js';

export const US_CORE = 'http://hl7.org/fhir/us/core/StructureDefinition/us-core-';
export const EPISODE = `${CORE_EXTENSION}workflow-episodeOfCare`;
export const WITHDRAWN = 'entered-in-error';

export const responseIdOf = ({ id, response_id }: Assessment): string => response_id ?? id;

export const toResponse = (assessment: Assessment): JsonObject => ({
  reference: `QuestionnaireResponse/${responseIdOf(assessment)}`,
});

/** Builds the elements of a new QuestionnaireResponse that never change. */
export function blankResponse(assessment: Assessment, subject: JsonObject, corrected?: Assessment): Resource {
  const correction = corrected && [
    { url: 'urn:rai-api:extension:corrects', valueReference: toResponse(corrected) },
    { url: 'urn:rai-api:extension:correction-reason', valueString: assessment.correction_reason },
  ];
  return {
    resourceType: 'QuestionnaireResponse',
    meta: { profile: [`${US_CORE}questionnaireresponse`] },
    extension: [
      { url: EPISODE, valueReference: { reference: `EpisodeOfCare/${assessment.case_id}` } },
      ...(correction ?? []),
    ],
    subject,
  };
}

/** @param before The current twin. If it came over FHIR, it keeps what `/v2` does not show, except its narrative. */
export function toQuestionnaireResponse(assessment: Assessment, evaluation: Evaluation, before: Resource): Twin {
  const { status, corrects, reference_date } = assessment;
  const { instrument } = evaluation;
  // Each answer makes a version of a draft, so a draft goes without the questions' wording.
  const worded = (text: string): string | undefined => (status === 'completed' ? text : undefined);
  const groups = instrument.definition.sections.map((section) => ({
    linkId: groupIdOf(section, instrument),
    text: worded(section.title),
    item: section.items.flatMap((item) => {
      const answer = answersTo(item, evaluation.codesIn(item.id));
      return answer.length > 0 ? { linkId: item.id, text: worded(item.text), answer } : [];
    }),
  }));
  const item = groups.filter((group) => objectsIn(group.item).length > 0);
  return withoutOrphans({
    ...before,
    id: responseIdOf(assessment),
    text: undefined,
    questionnaire: instrument.canonical,
    status: status === 'draft' ? 'in-progress' : corrects ? 'amended' : 'completed',
    authored: String(before.authored).startsWith(reference_date) ? before.authored : reference_date,
    item: item.length > 0 ? item : undefined,
  });
}

/** FHIR forbids a contained resource that nothing refers to, and the items that did are written anew. */
function withoutOrphans(twin: Twin): Twin {
  if (!twin.contained) return twin;
  const byReference = new Map(objectsIn(twin.contained).map((one) => [`#${String(one.id)}`, one]));
  const localIn = (part: JsonObject): string[] => stringifyFhirJson(part).match(/(?<=")#[\w.-]*(?=")/g) ?? [];
  const needed = new Set<JsonObject>([{ ...twin, contained: undefined }]);
  for (const one of byReference.values()) if (localIn(one).includes('#')) needed.add(one);
  for (const part of needed) for (const reference of localIn(part)) needed.add(byReference.get(reference) ?? part);
  const kept = [...byReference.values()].filter((one) => needed.has(one));
  return { ...twin, contained: kept.length > 0 ? kept : undefined };
}

/** FHIR leaves a skipped question out, and gives a dash as an answer that has only a reason. */
function answersTo(item: ItemDto, codes: string[]): JsonObject[] {
  return codes
    .filter((code) => code !== SKIPPED)
    .map((code) =>
      code === DASH ? { extension: [{ url: ABSENT_REASON, valueCode: 'unknown' }] } : typedValue('value', item, code),
    );
}
