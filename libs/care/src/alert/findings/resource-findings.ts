import { isJsonObject, type JsonObject, objectsIn } from '#fhir';
import { choiceElement } from '../../instrument/fhir-values.js';
import { codingsIn } from './concepts.js';
import { criticalResultIn } from './critical-results.js';
import type { Finding } from './finding.js';
import { disclosureIn, levelOf, questionForCode, questionIn, selfHarmFinding } from './self-harm.js';

export const SOURCE_TYPES = ['Observation', 'DiagnosticReport', 'QuestionnaireResponse'];

export const isWithdrawn = ({ status }: JsonObject): boolean => status === 'entered-in-error' || status === 'cancelled';

/**
 * Finds what is urgent in a resource. Nearly every write passes here, so an ordinary result must be cheap.
 * @param questionnaire The Questionnaire of a response, if it is known.
 */
export function findingsIn(resource: JsonObject, questionnaire?: JsonObject): Finding[] {
  if (isWithdrawn(resource)) return [];
  const found_at = timeOf(resource);
  if (resource.resourceType === 'QuestionnaireResponse') return inResponse(resource, found_at, questionnaire);
  if (resource.resourceType === 'Observation') return inObservation(resource, found_at);
  return objectsIn(resource.contained)
    .filter((one) => one.resourceType === 'Observation' && !isWithdrawn(one))
    .flatMap((one) => inObservation(one, timeOf(one) ?? found_at));
}

/** Whether a response has an answer that could be a disclosure, if only its question were known. */
export function mayDisclose(response: JsonObject): boolean {
  return (
    !isWithdrawn(response) &&
    itemsIn(response).some(({ answer }) => objectsIn(answer).some((one) => levelOf(one) !== 0))
  );
}

export function timeOf(resource: JsonObject): string | null {
  const [, effective] = choiceElement(resource, 'effective');
  const moment = isJsonObject(effective) ? (effective.end ?? effective.start) : effective;
  const time = moment ?? resource.authored ?? resource.issued;
  return typeof time === 'string' ? time : null;
}

function inObservation(observation: JsonObject, found_at: string | null): Finding[] {
  const parts = [observation, ...objectsIn(observation.component)];
  const disclosures = parts.flatMap((part) =>
    codingsIn(part.code).flatMap(({ code }) => disclosureIn(questionForCode(code), part)),
  );
  const selfHarm = selfHarmFinding(disclosures, found_at);
  const critical = parts.flatMap((part) => criticalResultIn(part, found_at) ?? []);
  // A form may also mark the disclosure itself as critical, which is no second finding.
  return selfHarm ? [selfHarm, ...(parts.length > 1 ? critical : [])] : critical;
}

function inResponse(response: JsonObject, found_at: string | null, questionnaire: JsonObject = {}): Finding[] {
  const asked = new Map(
    itemsIn(questionnaire).map((item) => [
      item.linkId,
      objectsIn(item.code)
        .map(({ code }) => questionForCode(code))
        .find(Boolean) ?? questionIn(item),
    ]),
  );
  const disclosures = itemsIn(response).flatMap((item) => {
    const question = asked.get(item.linkId) ?? questionIn(item);
    return objectsIn(item.answer).flatMap((answer) => disclosureIn(question, answer));
  });
  const finding = selfHarmFinding(disclosures, found_at);
  return finding ? [finding] : [];
}

/** Returns the items at any depth, under items and under answers. */
function itemsIn(parent: JsonObject): JsonObject[] {
  return objectsIn(parent.item).flatMap((item) => [item, ...[item, ...objectsIn(item.answer)].flatMap(itemsIn)]);
}
