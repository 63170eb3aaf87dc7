import { isJsonObject, type JsonObject, objectsIn } from '#fhir';

const isText = (value: unknown): value is string => typeof value === 'string';

/** Of a CodeableConcept. A Coding gives itself. */
export function codingsIn(concept: unknown): JsonObject[] {
  if (!isJsonObject(concept)) return [];
  return concept.coding ? objectsIn(concept.coding) : [concept];
}

/** All of a concept's codes and words. */
export function textsIn(concept: JsonObject): string[] {
  return [...codingsIn(concept).flatMap(({ code, display }) => [code, display]), concept.text].filter(isText);
}

/** What a person would call a concept. */
export function wordsIn(concept: unknown): string | undefined {
  const codings = codingsIn(concept);
  const text = isJsonObject(concept) ? concept.text : undefined;
  return [text, ...codings.map(({ display }) => display), ...codings.map(({ code }) => code)].find(isText);
}
